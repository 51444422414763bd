TEST_EXTENSIONS = .sh
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
SH_LOG_DRIVER = $(LOG_DRIVER)
AM_SH_LOG_DRIVER_FLAGS = --comments
TEST_TREES = BUILD='$(abs_top_builddir)' SOURCE='$(abs_top_srcdir)' CC='$(CC)' CXX='$(CXX)'
FAIL_UNLESS_OK = $(AWK) '{ print } /^not ok/ { bad = 1 } /^1\.\./ { done = 1 } END { exit bad || !done }'
AM_TESTS_ENVIRONMENT = export $(TEST_TREES);
EXTRA_DIST += tests/e2e/accel.sh tests/e2e/viewer.sh tests/e2e/command.sh tests/e2e/demo.sh tests/e2e/faults.sh tests/e2e/forecasts.sh \
	tests/e2e/hazards.sh tests/e2e/layers.sh tests/e2e/patching.sh tests/e2e/project.sh tests/e2e/slurm.sh \
	tests/e2e/released.sh tests/e2e/rewinding.sh tests/released tests/e2e/sweep.sh tests/e2e/systemc.sh \
	tests/e2e/verify.sh tests/e2e/verify_causes.sh tests/e2e/verify_systemc.sh tests/e2e/idioms.sh \
	tests/e2e/conditions.sh tests/e2e/cores.sh tests/e2e/guide.sh tests/e2e/loops.sh tests/e2e/recipes.sh \
	tests/support/looping.sh tests/wrapped/loop_machine.h tests/wrapped/loops.c \
	tests/e2e/wrapped_cores.sh tests/wrapped/hooked.h tests/wrapped/smp_loop.c \
	tests/e2e/manual.sh tests/e2e/native.sh tests/e2e/timeline.sh tests/support/messages.pl \
	tests/consumer tests/e2e/install.sh tests/e2e/packages.sh tests/support/example.sh \
	tests/support/nets.h tests/support/threads.h tests/support/verifying.sh \
	tests/support/lib.sh tests/support/unwrapped.h tests/support/wrapping.sh tests/programs/own_firmware.c \
	tests/programs/smp_firmware.c \
	tests/wrapped/cxx.cpp tests/wrapped/driver.c tests/wrapped/model.c tests/wrapped/model.h \
	tests/wrapped/prologues.S

if TESTS_ENABLED
check_LTLIBRARIES = tests/libsuite.la tests/libharness.la

tests_libsuite_la_SOURCES = tests/support/suite.c tests/support/suite.h
tests_libsuite_la_LIBADD = lib/libspecfork.la lib/liblogic.la lib/libbase.la $(CHECK_LIBS)
UNIT_TESTS = tests/unit/devices tests/unit/levels tests/unit/nets \
	tests/unit/branch tests/unit/branch_state tests/unit/models tests/unit/sampling \
	tests/unit/calls tests/unit/detour tests/unit/duration tests/unit/forecast tests/unit/governor \
	tests/unit/footprint tests/unit/pool tests/unit/probe tests/unit/property tests/unit/timeline tests/unit/written
tests_unit_devices_LDADD = tests/libsuite.la lib/libspecfork-accel.la
tests_unit_levels_LDADD = tests/libsuite.la lib/libspecfork-accel.la
tests_unit_nets_LDADD = tests/libsuite.la lib/libspecfork-accel.la
tests_unit_calls_LDADD = tests/libsuite.la
tests_unit_detour_LDADD = tests/libsuite.la
tests_unit_duration_LDADD = tests/libsuite.la
tests_unit_forecast_SOURCES = tests/unit/forecast.c lib/preload/systemc/answers.c
tests_unit_forecast_CFLAGS = $(AM_CFLAGS)
tests_unit_forecast_LDADD = tests/libsuite.la
tests_unit_governor_LDADD = tests/libsuite.la lib/libhost.la
tests_unit_branch_LDADD = tests/libsuite.la lib/libspecfork-branch.la
tests_unit_branch_state_LDADD = tests/libsuite.la lib/libspecfork-branch.la
tests_unit_models_LDADD = tests/libsuite.la lib/libanalysis.la
tests_unit_sampling_SOURCES = tests/unit/sampling.c lib/branch/statistics.c
tests_unit_sampling_CFLAGS = $(AM_CFLAGS)
tests_unit_sampling_LDADD = tests/libsuite.la lib/libspecfork-branch.la -lm
tests_unit_footprint_LDADD = tests/libsuite.la
tests_unit_pool_SOURCES = tests/unit/pool.c lib/pool/gauge.c
tests_unit_pool_CFLAGS = $(AM_CFLAGS)
tests_unit_pool_LDADD = tests/libsuite.la lib/libspecfork-pool.la
tests_unit_probe_LDADD = tests/libsuite.la
tests_unit_property_LDADD = tests/libsuite.la
tests_unit_timeline_LDADD = tests/libsuite.la
tests_unit_written_LDADD = tests/libsuite.la lib/libhost.la
# The longest come first, so that the jobs of a parallel make end together.
TESTS += tests/e2e/faults.sh tests/e2e/hazards.sh tests/e2e/rewinding.sh tests/e2e/cores.sh tests/e2e/accel.sh

# Installing replaces the adapter in the build tree for a moment, so no test may run meanwhile.
check_DATA = stage-install
stage-install: all-am
	@rm -rf tests/staged
	@$(MAKE) $(AM_MAKEFLAGS) install DESTDIR='$(abs_top_builddir)/tests/staged' >tests/staged.log 2>&1 || \
	    { cat tests/staged.log; exit 1; }
clean-local:
	rm -rf tests/staged tests/staged.log

tests_libharness_la_SOURCES = tests/hazards/harness.c tests/hazards/harness.h
tests_libharness_la_LIBADD = lib/libspecfork.la -lm
tests_hazards_iostream_SOURCES = tests/hazards/iostream.cpp
HAZARDS = \
	tests/hazards/bad_pointer \
	tests/hazards/buffered \
	tests/hazards/children \
	tests/hazards/clocks \
	tests/hazards/close_all \
	tests/hazards/closed_pipe \
	tests/hazards/coroutines \
	tests/hazards/disk_image \
	tests/hazards/exec \
	tests/hazards/failed_release \
	tests/hazards/fault_context \
	tests/hazards/fault_disarms \
	tests/hazards/fault_handler \
	tests/hazards/few_descriptors \
	tests/hazards/file_names \
	tests/hazards/filling_pipe \
	tests/hazards/float_traps \
	tests/hazards/full_disk \
	tests/hazards/guard_region \
	tests/hazards/heap \
	tests/hazards/held_cap \
	tests/hazards/huge_page_split \
	tests/hazards/identity \
	tests/hazards/idle_thread \
	tests/hazards/iostream \
	tests/hazards/jit \
	tests/hazards/late_thread \
	tests/hazards/locked_memory \
	tests/hazards/mapped_image \
	tests/hazards/mapped_view \
	tests/hazards/own_handlers \
	tests/hazards/own_sigio \
	tests/hazards/patch_header \
	tests/hazards/piped_input \
	tests/hazards/polled_input \
	tests/hazards/raw_writes \
	tests/hazards/read_back \
	tests/hazards/real_crash \
	tests/hazards/refused_datagrams \
	tests/hazards/registers \
	tests/hazards/remapping \
	tests/hazards/reopen_log \
	tests/hazards/shared_memory \
	tests/hazards/signals_blocked \
	tests/hazards/sleeping_thread \
	tests/hazards/sockets \
	tests/hazards/spinning_wait \
	tests/hazards/statistics \
	tests/hazards/stimulus_file \
	tests/hazards/terminal \
	tests/hazards/thread_pool \
	tests/hazards/unforked_memory \
	tests/hazards/unread_pipe \
	tests/hazards/wrong_path_crash \
	tests/hazards/wrong_path_loop

check_PROGRAMS += $(UNIT_TESTS) $(HAZARDS) tests/programs/chaos tests/programs/supervise \
	tests/programs/idler tests/programs/listener tests/programs/piper tests/programs/scribbler tests/programs/talker \
	tests/programs/mixers tests/programs/sharer tests/programs/ticker
tests_programs_mixers_LDADD = demo/examples/accel/libmixer.la
tests_programs_sharer_LDADD = lib/libspecfork-pool.la lib/libspecfork.la -lm
tests_programs_idler_LDADD = lib/libspecfork.la
tests_programs_talker_LDADD = lib/libspecfork.la
tests_programs_scribbler_LDADD = lib/libspecfork.la
tests_programs_listener_LDADD = lib/libspecfork.la
tests_programs_piper_LDADD = lib/libspecfork.la
tests_programs_chaos_SOURCES = tests/programs/chaos.c tests/programs/process_state.c \
	tests/programs/process_state.h
tests_programs_chaos_LDADD = lib/libspecfork.la -lm
tests_programs_supervise_LDADD =
tests_programs_ticker_LDADD = lib/libspecfork.la

if DEMO
TESTS += tests/e2e/demo.sh tests/e2e/forecasts.sh
if JPEG
TESTS += tests/e2e/viewer.sh
UNIT_TESTS += tests/unit/jpeg
tests_unit_jpeg_LDADD = tests/libsuite.la demo/libjpegdecoder.la
endif
if UNICORN
UNIT_TESTS += tests/unit/cpu
tests_unit_cpu_LDADD = tests/libsuite.la demo/libplatform.la $(UNICORN_LIBS)
endif
endif

if SYSTEMC
check_PROGRAMS += tests/wrapped/accelerated
tests_wrapped_accelerated_SOURCES = tests/wrapped/accelerated.cpp
tests_wrapped_accelerated_LDADD = demo/examples/accel/libmixer.la $(SYSTEMC_LIBS)
endif

if COMMAND
if SYSTEMC
TESTS += tests/e2e/idioms.sh tests/e2e/systemc.sh tests/e2e/verify_systemc.sh
check_PROGRAMS += tests/wrapped/designs tests/wrapped/idioms tests/wrapped/initiators \
	tests/wrapped/smp
tests_wrapped_smp_SOURCES = tests/wrapped/smp.cpp
tests_wrapped_smp_LDADD = $(SYSTEMC_LIBS)
tests_wrapped_idioms_SOURCES = tests/wrapped/idioms.cpp tests/wrapped/idiom_cpu.h
tests_wrapped_idioms_LDADD = $(SYSTEMC_LIBS)
tests_wrapped_initiators_SOURCES = tests/wrapped/initiators.cpp
tests_wrapped_initiators_LDADD = $(SYSTEMC_LIBS)
tests_wrapped_designs_SOURCES = tests/wrapped/designs.cpp
tests_wrapped_designs_LDADD = $(SYSTEMC_LIBS)
endif
UNIT_TESTS += tests/unit/heap_replay tests/unit/sum
tests_unit_heap_replay_SOURCES = tests/unit/heap_replay.c lib/preload/systemc/heap_replay.c
tests_unit_heap_replay_CFLAGS = $(AM_CFLAGS)
tests_unit_heap_replay_LDADD = tests/libsuite.la
tests_unit_sum_SOURCES = tests/unit/sum.c lib/preload/patch/sum.c
tests_unit_sum_CFLAGS = $(AM_CFLAGS)
tests_unit_sum_LDADD = tests/libsuite.la -lZydis
check_PROGRAMS += tests/wrapped/machines
tests_wrapped_machines_LDADD =
TESTS += tests/e2e/verify.sh tests/e2e/verify_causes.sh
TESTS += tests/e2e/conditions.sh tests/e2e/loops.sh tests/e2e/recipes.sh tests/e2e/wrapped_cores.sh
TESTS += tests/e2e/timeline.sh tests/e2e/command.sh tests/e2e/patching.sh tests/e2e/released.sh tests/e2e/sweep.sh

TESTS += tests/e2e/native.sh
UNIT_TESTS += tests/unit/instruction
tests_unit_instruction_SOURCES = tests/unit/instruction.c tools/native/instruction.c tools/io/memory.c
tests_unit_instruction_CFLAGS = $(AM_CFLAGS)
tests_unit_instruction_LDADD = tests/libsuite.la $(TOOLS_LIBS) -lZydis
check_LTLIBRARIES += tests/libscenario.la tests/native/copier.la tests/native/priorities.la \
	tests/native/restless.la
tests_libscenario_la_SOURCES = tests/native/scenario.c tests/native/scenario.h
check_PROGRAMS += tests/native/clocks tests/native/devices tests/native/processes \
	tests/native/sockets tests/native/threads
tests_native_clocks_LDADD = tests/libscenario.la
tests_native_devices_LDADD = tests/libscenario.la
tests_native_processes_LDADD = tests/libscenario.la
tests_native_sockets_LDADD = tests/libscenario.la
tests_native_threads_LDADD = tests/libscenario.la
# libtool makes a shared object only of what has a place to be installed.
PLUGIN_LDFLAGS = -module -avoid-version -shared -rpath /nowhere
tests_native_copier_la_SOURCES = demo/examples/native/copier.c demo/examples/native/copier.h
tests_native_copier_la_LIBADD = lib/libspecfork-accel.la
tests_native_copier_la_LDFLAGS = $(PLUGIN_LDFLAGS)
tests_native_restless_la_LIBADD = lib/libspecfork-accel.la
tests_native_restless_la_LDFLAGS = $(PLUGIN_LDFLAGS)
tests_native_priorities_la_SOURCES = demo/examples/native/priorities.c
tests_native_priorities_la_LDFLAGS = $(PLUGIN_LDFLAGS)
endif
TESTS += tests/e2e/guide.sh tests/e2e/install.sh tests/e2e/layers.sh tests/e2e/manual.sh \
	tests/e2e/project.sh $(UNIT_TESTS)

# Starts a one-node Slurm on loopback; needs slurm-wlm and munge.
check-slurm: all
	$(TEST_TREES) $(srcdir)/tests/e2e/slurm.sh | $(FAIL_UNLESS_OK)

# Builds the Debian packages, and installs them and the tarball in an overlay of the system; needs root.
check-packages: all dist
	$(TEST_TREES) $(srcdir)/tests/e2e/packages.sh | $(FAIL_UNLESS_OK)

# The long form of the sweeps.
soak: all $(check_PROGRAMS)
	$(TEST_TREES) SOAK=1 $(srcdir)/tests/e2e/hazards.sh | $(FAIL_UNLESS_OK)
	$(TEST_TREES) SOAK=1 $(srcdir)/tests/e2e/faults.sh | $(FAIL_UNLESS_OK)
	$(TEST_TREES) SOAK=1 $(srcdir)/tests/e2e/cores.sh | $(FAIL_UNLESS_OK)
else
check-local:
	@echo "the tests need Check: install the package 'check' and run configure again"; exit 1
endif

EXTRA_DIST += tests/bench/bench.sh tests/bench/coverage.sh tests/bench/native.sh
EXTRA_PROGRAMS = tests/bench/barriers tests/bench/costs tests/bench/measure tests/bench/paper-demo \
	tests/bench/stencil
CLEANFILES += $(EXTRA_PROGRAMS)
tests_bench_costs_LDADD = lib/libspecfork.la
tests_bench_measure_LDADD =
tests_bench_barriers_LDADD =
tests_bench_stencil_CFLAGS = $(AM_CFLAGS) -fopenmp
tests_bench_stencil_LDADD =
tests_bench_paper_demo_SOURCES = tests/bench/paper_lockstep.c
tests_bench_paper_demo_LDADD = $(specfork_demo_OBJECTS) $(specfork_demo_LDADD)

# make bench [ONLY=pattern] [PAIRS=n]
bench: all $(EXTRA_PROGRAMS) tests/programs/scribbler tests/wrapped/idioms tests/native/devices \
	    tests/native/copier.la
	@BUILD='$(abs_top_builddir)' PAIRS='$(PAIRS)' $(srcdir)/tests/bench/bench.sh '$(ONLY)'

# make coverage [SAMPLE='--time 1s']
coverage: all
	@BUILD='$(abs_top_builddir)' $(srcdir)/tests/bench/coverage.sh $(SAMPLE)

.PHONY: coverage bench check-packages check-slurm soak stage-install

# For the many programs that set nothing of their own, which are the hazards.
LDADD = tests/libharness.la
