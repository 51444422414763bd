dist_man_MANS = man/specfork.1 man/specfork-demo.1 man/specfork.7 man/specfork_branch.3 \
	man/specfork_event.3 man/specfork_get_counters.3 man/specfork_quantum.3 \
	man/specfork_sample.3 man/specfork_start.3

BRANCH_ALIASES = specfork_branch_return specfork_branches_close specfork_branches_open
SAMPLE_ALIASES = specfork_sampler_branch specfork_sampler_next specfork_sampler_return

install-data-hook:
	cd '$(DESTDIR)$(mandir)/man3' && \
	    for name in $(BRANCH_ALIASES); do ln -sf specfork_branch.3 $$name.3; done && \
	    for name in $(SAMPLE_ALIASES); do ln -sf specfork_sample.3 $$name.3; done

uninstall-hook:
	for name in $(BRANCH_ALIASES) $(SAMPLE_ALIASES); do \
	    rm -f '$(DESTDIR)$(mandir)'/man3/$$name.3; done
