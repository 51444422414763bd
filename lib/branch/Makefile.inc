include_HEADERS += include/specfork-branch.h
pkgconfig_DATA += lib/branch/specfork-branch.pc
lib_LTLIBRARIES += lib/libspecfork-branch.la
EXTRA_DIST += lib/branch/libspecfork-branch.sym

lib_libspecfork_branch_la_LIBADD = lib/libhost.la lib/libbase.la -lm
lib_libspecfork_branch_la_LDFLAGS = -version-info 1:0:0 -no-undefined -Wl,-z,now \
	-Wl,--version-script=$(top_srcdir)/lib/branch/libspecfork-branch.sym
EXTRA_lib_libspecfork_branch_la_DEPENDENCIES = lib/branch/libspecfork-branch.sym
lib_libspecfork_branch_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_branch_la_SOURCES = \
	lib/branch/branches.c \
	lib/branch/confine.c lib/branch/confine.h \
	lib/branch/copies.c lib/branch/copies.h \
	lib/branch/descriptor_list.c lib/branch/descriptor_list.h \
	lib/branch/file_calls.c lib/branch/file_calls.h \
	lib/branch/private_files.c lib/branch/private_files.h \
	lib/branch/remap.c lib/branch/remap.h \
	lib/branch/sampling.c \
	lib/branch/statistics.c lib/branch/statistics.h
