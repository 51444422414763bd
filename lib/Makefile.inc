include_HEADERS = include/specfork.h include/specfork-branch.h
pkgconfig_DATA = lib/specfork.pc lib/specfork-branch.pc
lib_LTLIBRARIES = lib/libspecfork.la lib/libspecfork-branch.la
EXTRA_DIST += lib/libspecfork.sym lib/libspecfork-branch.sym

# The decision logic and the text reader, which the unit tests and the programs link too.
noinst_LTLIBRARIES += lib/libcore.la
lib_libcore_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libcore_la_SOURCES = \
	lib/core/answers.c lib/core/answers.h \
	lib/core/duration.c lib/core/duration.h \
	lib/core/echo.c lib/core/echo.h \
	lib/core/governor.c lib/core/governor.h \
	lib/core/periodic.c lib/core/periodic.h \
	lib/core/tracker.c lib/core/tracker.h \
	lib/core/interval.c lib/core/interval.h \
	lib/core/retry.c lib/core/retry.h \
	lib/core/timeline.c lib/core/timeline.h \
	lib/core/util.h \
	lib/text_file.c lib/text_file.h

# Processes, memory and traps. Both libraries have a copy.
noinst_LTLIBRARIES += lib/libhost.la
lib_libhost_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libhost_la_SOURCES = \
	lib/host/cores.c lib/host/cores.h \
	lib/host/kernel.c lib/host/kernel.h \
	lib/host/proc.c lib/host/proc.h \
	lib/host/shared_memory.c lib/host/shared_memory.h \
	lib/host/spawn.c lib/host/spawn.h \
	lib/host/survey.c lib/host/survey.h \
	lib/host/trap.c lib/host/trap.h \
	lib/host/written.c lib/host/written.h \
	lib/host/x86_64.S \
	lib/message.c lib/message.h

lib_libspecfork_la_SOURCES = \
	lib/lifecycle.c lib/run.h lib/specfork.c \
	lib/events.c lib/events.h lib/private.h \
	lib/forecast/forecast.c lib/forecast/forecast.h \
	lib/forecast/hints.c lib/forecast/hints.h \
	lib/forecast/scouting.c lib/forecast/scouting.h \
	lib/guard/schedule.c lib/guard/schedule.h \
	lib/guard/scout.c lib/guard/scout.h \
	lib/guard/strategy.c lib/guard/strategy.h \
	lib/host/huge_pages.c lib/host/huge_pages.h \
	lib/mailbox.c lib/mailbox.h \
	lib/options.c lib/options.h \
	lib/report.c lib/report.h \
	lib/guard/backup.c lib/guard/backup.h \
	lib/guard/channel.c lib/guard/channel.h \
	lib/guard/checkpoints.c lib/guard/checkpoints.h \
	lib/guard/fallback.c lib/guard/fallback.h \
	lib/guard/leader.c lib/guard/leader.h \
	lib/guard/link.c lib/guard/link.h \
	lib/guard/sleeper.c lib/guard/sleeper.h \
	lib/guard/snapshot.c lib/guard/snapshot.h \
	lib/sandbox/descriptors.c lib/sandbox/descriptors.h \
	lib/sandbox/files.c lib/sandbox/files.h \
	lib/sandbox/held.c lib/sandbox/held.h \
	lib/sandbox/mappings.c lib/sandbox/mappings.h \
	lib/sandbox/policy.c lib/sandbox/policy.h \
	lib/sandbox/process.c lib/sandbox/process.h \
	lib/sandbox/release.c lib/sandbox/release.h \
	lib/sandbox/sandbox.c lib/sandbox/sandbox.h \
	lib/sandbox/shortcut.c lib/sandbox/shortcut.h \
	lib/sandbox/transfer.c lib/sandbox/transfer.h
lib_libspecfork_la_CFLAGS = $(AM_CFLAGS) -fno-semantic-interposition
lib_libspecfork_la_LIBADD = lib/libcore.la lib/libhost.la
# Bound at load and never unloaded: the runtime runs in signal handlers and at exit.
lib_libspecfork_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now -Wl,-z,nodelete \
	-Wl,--version-script=$(top_srcdir)/lib/libspecfork.sym
EXTRA_lib_libspecfork_la_DEPENDENCIES = lib/libspecfork.sym

lib_libspecfork_branch_la_SOURCES = \
	lib/branch/branches.c lib/branch/sampling.c lib/sized.h \
	lib/branch/confine.c lib/branch/confine.h \
	lib/branch/private_files.c lib/branch/private_files.h \
	lib/branch/statistics.c lib/branch/statistics.h
lib_libspecfork_branch_la_LIBADD = lib/libhost.la -lm
lib_libspecfork_branch_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now \
	-Wl,--version-script=$(top_srcdir)/lib/libspecfork-branch.sym
EXTRA_lib_libspecfork_branch_la_DEPENDENCIES = lib/libspecfork-branch.sym

if COMMAND
pkglib_LTLIBRARIES = lib/libspecfork-preload.la
lib_libspecfork_preload_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fexceptions
lib_libspecfork_preload_la_LIBADD = lib/libspecfork.la lib/libcore.la $(PRELOAD_LIBS) -lZydis -liberty
lib_libspecfork_preload_la_LDFLAGS = -module -avoid-version -shared -no-undefined -Wl,-z,now \
	-Wl,-z,initfirst -Wl,--exclude-libs,ALL -Wl,-rpath,'$$ORIGIN/..'
lib_libspecfork_preload_la_SOURCES = \
	lib/preload/functions.c lib/preload/functions.h \
	lib/preload/patch/bypass.c lib/preload/patch/bypass.h \
	lib/preload/patch/hook.h \
	lib/preload/patch/lookup.c lib/preload/patch/lookup.h \
	lib/preload/patch/objects.c lib/preload/patch/objects.h \
	lib/preload/patch/redirect.c lib/preload/patch/redirect.h \
	lib/preload/patch/relocate.c lib/preload/patch/relocate.h \
	lib/preload/patch/thunk.S \
	lib/preload/preload.c lib/preload/preload.h \
	lib/preload/session.h \
	lib/preload/specification.c lib/preload/specification.h \
	lib/preload/status.c lib/preload/status.h \
	lib/preload/suggest.c lib/preload/suggest.h \
	lib/preload/systemc/adapter.c lib/preload/systemc/adapter.h \
	lib/preload/systemc/denylist.c lib/preload/systemc/denylist.h \
	lib/preload/systemc/design.c lib/preload/systemc/design.h \
	lib/preload/systemc/glob.h \
	lib/preload/systemc/kernel.c lib/preload/systemc/kernel.h \
	lib/preload/systemc/local_time.c lib/preload/systemc/local_time.h \
	lib/preload/systemc/profile.c lib/preload/systemc/profile.h \
	lib/preload/systemc/quanta.c lib/preload/systemc/quanta.h \
	lib/preload/systemc/queue.c lib/preload/systemc/queue.h \
	lib/preload/systemc/sleep.c lib/preload/systemc/sleep.h \
	lib/preload/systemc/table.c lib/preload/systemc/table.h \
	lib/preload/systemc/ties.c lib/preload/systemc/ties.h

# Installing relinks the adapter against the installed library.
install_pkglib = install-pkglibLTLIBRARIES
$(install_pkglib): install-libLTLIBRARIES
endif
