include_HEADERS += include/specfork-native.h include/specfork-plugin.h

if COMMAND
# The time line, which the command and the program share.
noinst_LTLIBRARIES += lib/libworld.la
lib_libworld_la_CFLAGS = $(INTEGER_CFLAGS) -fvisibility=hidden
lib_libworld_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libworld_la_SOURCES = \
	lib/native/world/cores.c lib/native/world/cores.h \
	lib/native/world/events.c lib/native/world/events.h \
	lib/native/world/lock.c lib/native/world/lock.h \
	lib/native/world/schedule.c lib/native/world/schedule.h \
	lib/native/world/tasks.c lib/native/world/tasks.h \
	lib/native/world/world.c lib/native/world/world.h

pkglib_LTLIBRARIES += lib/libspecfork-native.la
lib_libspecfork_native_la_CFLAGS = $(INTEGER_CFLAGS) -fvisibility=hidden
lib_libspecfork_native_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_native_la_LIBADD = lib/libworld.la lib/libhost.la lib/libbase.la
lib_libspecfork_native_la_LDFLAGS = -module -avoid-version -shared -no-undefined -Wl,-z,now \
	-Wl,-z,initfirst
lib_libspecfork_native_la_SOURCES = \
	lib/native/agent/signals.c lib/native/agent/signals.h \
	lib/native/agent/spins.c lib/native/agent/spins.h \
	lib/native/agent/state.h \
	lib/native/agent/stopwatch.c lib/native/agent/stopwatch.h \
	lib/native/agent/stubs.S lib/native/agent/stubs.h \
	lib/native/agent/turns.c lib/native/agent/turns.h \
	lib/native/agent/vdso.c lib/native/agent/vdso.h \
	lib/native/agent/waits.c lib/native/agent/waits.h \
	lib/native/calibration.c lib/native/calibration.h \
	lib/native/calls/calls.c lib/native/calls/calls.h \
	lib/native/calls/changes.c lib/native/calls/changes.h \
	lib/native/calls/clocks.c lib/native/calls/clocks.h \
	lib/native/calls/descriptors.c lib/native/calls/descriptors.h \
	lib/native/calls/devices.c lib/native/calls/devices.h \
	lib/native/calls/exec.c lib/native/calls/exec.h \
	lib/native/calls/futexes.c lib/native/calls/futexes.h \
	lib/native/calls/lives.c lib/native/calls/lives.h \
	lib/native/calls/locks.c lib/native/calls/locks.h \
	lib/native/calls/machine.c lib/native/calls/machine.h \
	lib/native/calls/opens.c lib/native/calls/opens.h \
	lib/native/calls/peers.c lib/native/calls/peers.h \
	lib/native/calls/polls.c lib/native/calls/polls.h \
	lib/native/calls/requests.c lib/native/calls/requests.h \
	lib/native/calls/retries.c lib/native/calls/retries.h \
	lib/native/calls/stand_ins.c lib/native/calls/stand_ins.h \
	lib/native/calls/timers.c lib/native/calls/timers.h \
	lib/native/calls/transfers.c lib/native/calls/transfers.h \
	lib/native/calls/warps.c lib/native/calls/warps.h \
	lib/native/entry.c \
	lib/native/interposed.c \
	lib/native/traps.c lib/native/traps.h
endif
