include_HEADERS += include/specfork-pool.h
pkgconfig_DATA += lib/pool/specfork-pool.pc
lib_LTLIBRARIES += lib/libspecfork-pool.la
EXTRA_DIST += lib/pool/libspecfork-pool.sym

lib_libspecfork_pool_la_CFLAGS = $(AM_CFLAGS) -pthread
lib_libspecfork_pool_la_LIBADD = lib/libspecfork.la lib/libbase.la
# It finds libspecfork beside itself, also in a prefix that was moved.
lib_libspecfork_pool_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now -Wl,-z,nodelete \
	-Wl,-rpath,'$$ORIGIN' \
	-Wl,--version-script=$(top_srcdir)/lib/pool/libspecfork-pool.sym
EXTRA_lib_libspecfork_pool_la_DEPENDENCIES = lib/pool/libspecfork-pool.sym
lib_libspecfork_pool_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_pool_la_SOURCES = \
	lib/pool/crew.c lib/pool/crew.h \
	lib/pool/donor.c lib/pool/donor.h \
	lib/pool/gauge.c lib/pool/gauge.h \
	lib/pool/pool.c
