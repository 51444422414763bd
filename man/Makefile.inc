dist_man_MANS = man/specfork.1 man/specfork-demo.1 man/specfork.7 man/specfork_branch.3 \
	man/specfork_event.3 man/specfork_get_counters.3 man/specfork_pool_start.3 \
	man/specfork_quantum.3 man/specfork_read.3 man/specfork_sample.3 man/specfork_start.3 \
	man/specfork_accel_attach.3 man/specfork_accel_create.3 man/specfork_accel_tlm.3 \
	man/specfork_net_create.3 man/specfork_native.3 man/specfork_plugin.3

# Each is a function, and the page that describes it, without specfork_.
MAN_ALIASES = branch_return:branch branches_close:branch branches_open:branch \
	sampler_branch:sample sampler_next:sample sampler_return:sample \
	access:read core_create:read is_known:read write:read \
	pool_in_order:pool_start pool_run:pool_start \
	port_interrupt:accel_attach port_read:accel_attach port_write:accel_attach \
	port_dma:accel_attach accel_destroy:accel_create accel_quantum:accel_create \
	accel_access:accel_create accel_touch:accel_create accel_is_watched:accel_create \
	accel_advance:accel_create accel_finish:accel_create accel_next:accel_create \
	accel_add_level:accel_create level_get_usage:accel_create net_destroy:net_create \
	net_add_place:net_create net_add_transition:net_create net_put:net_create \
	net_take:net_create net_peek:net_create net_advance:net_create net_finish:net_create \
	net_now:net_create net_next:net_create net_get_usage:net_create net_write_dot:net_create \
	is_native:native compress:native fast_forward:native outside_time:native \
	warp_end:native tick:native plugin_attach:plugin plugin_rank:plugin

install-data-hook:
	cd '$(DESTDIR)$(mandir)/man3' && for alias in $(MAN_ALIASES); do \
	    ln -sf specfork_$${alias#*:}.3 specfork_$${alias%:*}.3; done

uninstall-hook:
	for alias in $(MAN_ALIASES); do rm -f '$(DESTDIR)$(mandir)'/man3/specfork_$${alias%:*}.3; done
