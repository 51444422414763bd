include_HEADERS += include/specfork.h include/specfork-memory.h
pkgconfig_DATA += lib/runtime/specfork.pc
lib_LTLIBRARIES += lib/libspecfork.la
EXTRA_DIST += lib/runtime/libspecfork.sym

# The decision logic, which the unit tests link too.
noinst_LTLIBRARIES += lib/liblogic.la
lib_liblogic_la_CFLAGS = $(INTEGER_CFLAGS) -fvisibility=hidden
lib_liblogic_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_liblogic_la_SOURCES = \
	lib/runtime/logic/calm.c lib/runtime/logic/calm.h \
	lib/runtime/logic/detour.c lib/runtime/logic/detour.h \
	lib/runtime/logic/echo.c lib/runtime/logic/echo.h \
	lib/runtime/logic/footprint.c lib/runtime/logic/footprint.h \
	lib/runtime/logic/governor.c lib/runtime/logic/governor.h \
	lib/runtime/logic/interval.c lib/runtime/logic/interval.h \
	lib/runtime/logic/leases.h \
	lib/runtime/logic/periodic.c lib/runtime/logic/periodic.h \
	lib/runtime/logic/pile.c lib/runtime/logic/pile.h \
	lib/runtime/logic/probe.c lib/runtime/logic/probe.h \
	lib/runtime/logic/retry.c lib/runtime/logic/retry.h \
	lib/runtime/logic/sequence.c lib/runtime/logic/sequence.h \
	lib/runtime/logic/timeline.c lib/runtime/logic/timeline.h \
	lib/runtime/logic/tracker.c lib/runtime/logic/tracker.h

lib_libspecfork_la_CFLAGS = $(INTEGER_CFLAGS) -fno-semantic-interposition
lib_libspecfork_la_LIBADD = lib/liblogic.la lib/libhost.la lib/libbase.la
# Bound at load and never unloaded: the runtime runs in signal handlers and at exit.
lib_libspecfork_la_LDFLAGS = -version-info 2:0:1 -no-undefined -Wl,-z,now -Wl,-z,nodelete \
	-Wl,--version-script=$(top_srcdir)/lib/runtime/libspecfork.sym
EXTRA_lib_libspecfork_la_DEPENDENCIES = lib/runtime/libspecfork.sym
lib_libspecfork_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_la_SOURCES = \
	lib/runtime/api/accesses.c lib/runtime/api/accesses.h \
	lib/runtime/api/calls.c lib/runtime/api/calls.h \
	lib/runtime/api/company.c \
	lib/runtime/api/events.c lib/runtime/api/events.h \
	lib/runtime/api/images.c lib/runtime/api/images.h \
	lib/runtime/api/inbox.c lib/runtime/api/inbox.h \
	lib/runtime/api/journaling.c lib/runtime/api/journaling.h \
	lib/runtime/api/lifecycle.c \
	lib/runtime/api/probing.c lib/runtime/api/probing.h \
	lib/runtime/api/report.c lib/runtime/api/report.h \
	lib/runtime/api/slowness.c lib/runtime/api/slowness.h \
	lib/runtime/forecast/forecast.c lib/runtime/forecast/forecast.h \
	lib/runtime/forecast/hints.c lib/runtime/forecast/hints.h \
	lib/runtime/forecast/scouting.c lib/runtime/forecast/scouting.h \
	lib/runtime/guard/adopter.c lib/runtime/guard/adopter.h \
	lib/runtime/guard/backup.c lib/runtime/guard/backup.h \
	lib/runtime/guard/bystanders.c lib/runtime/guard/bystanders.h \
	lib/runtime/guard/checkpoints.c lib/runtime/guard/checkpoints.h \
	lib/runtime/guard/courier.c lib/runtime/guard/courier.h \
	lib/runtime/guard/cpu_limit.c lib/runtime/guard/cpu_limit.h \
	lib/runtime/guard/exchange.c lib/runtime/guard/exchange.h \
	lib/runtime/guard/fallback.c lib/runtime/guard/fallback.h \
	lib/runtime/guard/frontier.c lib/runtime/guard/frontier.h \
	lib/runtime/guard/leader.c lib/runtime/guard/leader.h \
	lib/runtime/guard/pace.c lib/runtime/guard/pace.h \
	lib/runtime/guard/page_list.c lib/runtime/guard/page_list.h \
	lib/runtime/guard/rewind.c lib/runtime/guard/rewind.h \
	lib/runtime/guard/schedule.c lib/runtime/guard/schedule.h \
	lib/runtime/guard/scout.c lib/runtime/guard/scout.h \
	lib/runtime/guard/snapshot.c lib/runtime/guard/snapshot.h \
	lib/runtime/guard/strategy.c lib/runtime/guard/strategy.h \
	lib/runtime/guard/supervisor.c lib/runtime/guard/supervisor.h \
	lib/runtime/run/costs.c lib/runtime/run/costs.h \
	lib/runtime/run/journal.c lib/runtime/run/journal.h \
	lib/runtime/run/options.c lib/runtime/run/options.h \
	lib/runtime/run/run.c lib/runtime/run/run.h \
	lib/runtime/sandbox/descriptors.c lib/runtime/sandbox/descriptors.h \
	lib/runtime/sandbox/files.c lib/runtime/sandbox/files.h \
	lib/runtime/sandbox/held.c lib/runtime/sandbox/held.h \
	lib/runtime/sandbox/input.c lib/runtime/sandbox/input.h \
	lib/runtime/sandbox/mappings.c lib/runtime/sandbox/mappings.h \
	lib/runtime/sandbox/peers.c lib/runtime/sandbox/peers.h \
	lib/runtime/sandbox/policy.c lib/runtime/sandbox/policy.h \
	lib/runtime/sandbox/polling.c lib/runtime/sandbox/polling.h \
	lib/runtime/sandbox/process.c lib/runtime/sandbox/process.h \
	lib/runtime/sandbox/readers.c lib/runtime/sandbox/readers.h \
	lib/runtime/sandbox/readiness.c lib/runtime/sandbox/readiness.h \
	lib/runtime/sandbox/release.c lib/runtime/sandbox/release.h \
	lib/runtime/sandbox/replay.c lib/runtime/sandbox/replay.h \
	lib/runtime/sandbox/sandbox.c lib/runtime/sandbox/sandbox.h \
	lib/runtime/sandbox/shortcut.c lib/runtime/sandbox/shortcut.h \
	lib/runtime/sandbox/skipping.c lib/runtime/sandbox/skipping.h \
	lib/runtime/sandbox/sleep.c lib/runtime/sandbox/sleep.h \
	lib/runtime/sandbox/state.c lib/runtime/sandbox/state.h \
	lib/runtime/sandbox/transfer.c lib/runtime/sandbox/transfer.h \
	lib/runtime/sandbox/undo.c lib/runtime/sandbox/undo.h
