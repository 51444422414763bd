ACLOCAL_AMFLAGS = -I build-aux/m4

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla $(WERROR)
AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/lib -I$(top_srcdir)/demo \
	-I$(top_srcdir)/tools -I$(top_srcdir)/tests $(CHECK_CFLAGS) $(ELF_CFLAGS) $(UNICORN_CFLAGS) \
	$(TOOLS_CFLAGS) $(PRELOAD_CFLAGS) $(SYSTEMC_CFLAGS) $(JPEG_CFLAGS) \
	-DPKGLIBDIR='"$(pkglibdir)"'
LIBRARY_CPPFLAGS = $(AM_CPPFLAGS) $(ONLY_PIC)
# What is not installed runs from the build tree as it is, without a wrapper script.
AM_LDFLAGS = -no-install
AM_CFLAGS = -std=c11 $(WARNINGS) -Wstrict-prototypes -Wmissing-prototypes
# Floating point would raise the simulator's exception flags, or its traps.
INTEGER_CFLAGS = $(AM_CFLAGS) -mgeneral-regs-only
AM_CXXFLAGS = -std=c++17 $(WARNINGS)

bin_PROGRAMS =
noinst_PROGRAMS =
lib_LTLIBRARIES =
noinst_LTLIBRARIES =
include_HEADERS =
pkgconfig_DATA =
check_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
TESTS =
EXTRA_DIST = LICENSE README.md bootstrap debian docs .clang-format .clang-tidy .shellcheckrc \
	tests/.clang-tidy

include lib/base/Makefile.inc
include lib/host/Makefile.inc
include lib/contract/Makefile.inc
include lib/analysis/Makefile.inc
include lib/runtime/Makefile.inc
include lib/branch/Makefile.inc
include lib/pool/Makefile.inc
include lib/accel/Makefile.inc
include lib/preload/Makefile.inc
include lib/native/Makefile.inc
include tools/Makefile.inc
include demo/Makefile.inc
include tests/Makefile.inc
include man/Makefile.inc
include install/Makefile.inc
