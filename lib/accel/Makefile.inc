include_HEADERS += include/specfork-accel.h include/specfork-accel-tlm.h
pkgconfig_DATA += lib/accel/specfork-accel.pc
lib_LTLIBRARIES += lib/libspecfork-accel.la
EXTRA_DIST += lib/accel/libspecfork-accel.sym

lib_libspecfork_accel_la_CFLAGS = $(AM_CFLAGS) -fno-semantic-interposition
lib_libspecfork_accel_la_LIBADD = lib/libspecfork.la lib/libbase.la
# It finds libspecfork beside itself, also in a prefix that was moved.
lib_libspecfork_accel_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now \
	-Wl,-rpath,'$$ORIGIN' \
	-Wl,--version-script=$(top_srcdir)/lib/accel/libspecfork-accel.sym
EXTRA_lib_libspecfork_accel_la_DEPENDENCIES = lib/accel/libspecfork-accel.sym
lib_libspecfork_accel_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_accel_la_SOURCES = \
	lib/accel/parts/agenda.h \
	lib/accel/parts/fault.h \
	lib/accel/parts/queue.c lib/accel/parts/queue.h \
	lib/accel/parts/set.h \
	lib/accel/net/build.c lib/accel/net/build.h \
	lib/accel/net/output.c \
	lib/accel/net/run.c lib/accel/net/run.h \
	lib/accel/net/state.h \
	lib/accel/net/stuck.c lib/accel/net/stuck.h \
	lib/accel/memory/cache.c lib/accel/memory/cache.h \
	lib/accel/memory/level.c lib/accel/memory/level.h \
	lib/accel/memory/traffic.c lib/accel/memory/traffic.h \
	lib/accel/tracks/log.c lib/accel/tracks/log.h \
	lib/accel/tracks/pending.c lib/accel/tracks/pending.h \
	lib/accel/tracks/writers.c lib/accel/tracks/writers.h \
	lib/accel/dma.c lib/accel/dma.h \
	lib/accel/exact.c lib/accel/exact.h \
	lib/accel/horizon.c lib/accel/horizon.h \
	lib/accel/progress.c lib/accel/progress.h \
	lib/accel/setup.c \
	lib/accel/state.h \
	lib/accel/sync.c \
	lib/accel/two_tracks.c lib/accel/two_tracks.h
