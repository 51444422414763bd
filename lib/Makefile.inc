include_HEADERS = include/specfork.h
pkgconfig_DATA = lib/specfork.pc
lib_LTLIBRARIES = lib/libspecfork.la
EXTRA_DIST += lib/libspecfork.sym

# The decision logic: no system calls, so the unit tests and the programs can link it.
noinst_LTLIBRARIES += lib/libcore.la
lib_libcore_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libcore_la_SOURCES = \
	lib/core/duration.c lib/core/duration.h \
	lib/core/interval.c lib/core/interval.h \
	lib/core/retry.c lib/core/retry.h \
	lib/core/timeline.c lib/core/timeline.h \
	lib/core/util.h

lib_libspecfork_la_SOURCES = \
	lib/lifecycle.c lib/run.h lib/specfork.c \
	lib/mailbox.c lib/mailbox.h \
	lib/message.c lib/message.h \
	lib/options.c lib/options.h \
	lib/report.c lib/report.h \
	lib/guard/backup.c lib/guard/backup.h \
	lib/guard/channel.c lib/guard/channel.h \
	lib/guard/fallback.c lib/guard/fallback.h \
	lib/guard/leader.c lib/guard/leader.h \
	lib/guard/link.c lib/guard/link.h \
	lib/guard/sleeper.c lib/guard/sleeper.h \
	lib/guard/snapshot.c lib/guard/snapshot.h \
	lib/host/kernel.c lib/host/kernel.h \
	lib/host/proc.c lib/host/proc.h \
	lib/host/spawn.c lib/host/spawn.h \
	lib/host/survey.c lib/host/survey.h \
	lib/host/trap.c lib/host/trap.h \
	lib/host/x86_64.S \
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
lib_libspecfork_la_LIBADD = lib/libcore.la
# Bound at load and never unloaded: the runtime runs in signal handlers and at exit.
lib_libspecfork_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now -Wl,-z,nodelete \
	-Wl,--version-script=$(top_srcdir)/lib/libspecfork.sym
EXTRA_lib_libspecfork_la_DEPENDENCIES = lib/libspecfork.sym
