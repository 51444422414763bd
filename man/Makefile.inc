dist_man_MANS = man/specfork.1 man/specfork-demo.1 man/specfork.7 man/specfork_branch.3 \
	man/specfork_event.3 man/specfork_get_counters.3 man/specfork_pool_start.3 \
	man/specfork_quantum.3 man/specfork_read.3 man/specfork_sample.3 man/specfork_start.3

# Each is a function, and the page that describes it, without specfork_.
MAN_ALIASES = branch_return:branch branches_close:branch branches_open:branch \
	sampler_branch:sample sampler_next:sample sampler_return:sample \
	access:read core_create:read is_known:read write:read \
	pool_in_order:pool_start pool_run:pool_start

install-data-hook:
	cd '$(DESTDIR)$(mandir)/man3' && for alias in $(MAN_ALIASES); do \
	    ln -sf specfork_$${alias#*:}.3 specfork_$${alias%:*}.3; done

uninstall-hook:
	for alias in $(MAN_ALIASES); do rm -f '$(DESTDIR)$(mandir)'/man3/specfork_$${alias%:*}.3; done
