AC_PREREQ([2.69])
AC_INIT([specfork], [0.1.0])
AC_CONFIG_SRCDIR([include/specfork.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux/m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AS_CASE([$host], [x86_64-*linux-gnu], [],
    [AC_MSG_ERROR([specfork needs Linux with glibc on x86-64, and this host is $host])])

AC_PROG_CC
AC_PROG_CXX
AC_PROG_AWK
AM_PROG_AS
AM_PROG_AR
LT_INIT
dnl Makes libtool compile each object once, and use it for the static library too.
AS_IF([test "$enable_shared" = yes], [AC_SUBST([ONLY_PIC], [-shared])])
AS_IF([test "$enable_shared" = yes], [LIBRARY_KIND=SHARED], [LIBRARY_KIND=STATIC])
AC_SUBST([LIBRARY_KIND])

AC_PATH_PROG([LDCONFIG], [ldconfig], [false], [$PATH:/usr/sbin:/sbin])
dnl pkg-config gives programs a run path, unless the dynamic linker searches libdir by itself.
full_libdir=$(test "$prefix" = NONE && prefix=$ac_default_prefix
    test "$exec_prefix" = NONE && exec_prefix=$prefix
    eval "libdir=\"$libdir\""; eval "echo \"$libdir\"")
AS_CASE([" $sys_lib_dlsearch_path_spec "], [*" $full_libdir "*], [RUN_PATH=],
    [RUN_PATH='-Wl,-rpath,${libdir}'])
AC_SUBST([RUN_PATH])

PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

dnl SF_PART(name, CONDITIONAL, help, checks that clear $found, Debian packages)
dnl The library needs nothing but libc. Every other part is built if what it needs is there.
AC_DEFUN([SF_PART], [
    AC_ARG_ENABLE([$1], [AS_HELP_STRING([--disable-$1], [leave out $3])])
    found=no
    AS_IF([test "$enable_$1" != no], [
        found=yes
        $4
        AS_IF([test "$found-$enable_$1" = no-yes], [AC_MSG_ERROR([$3 needs: $5])])
        AS_IF([test $found = no], [left_out="$left_out
  $3, for want of: $5"])
    ])
    have_$1=$found
    AM_CONDITIONAL([$2], [test $found = yes])
])

AC_ARG_VAR([RISCV_CC], [compiler for the demo's firmware])
AC_CHECK_PROGS([RISCV_CC], [riscv64-unknown-elf-gcc riscv32-unknown-elf-gcc])
SF_PART([demo], [DEMO], [specfork-demo], [
    PKG_CHECK_MODULES([ELF], [libelf], [], [found=no])
    AS_IF([test -z "$RISCV_CC" && test ! -f "$srcdir/demo/firmware/firmware.elf"], [found=no])
], [libelf-dev gcc-riscv64-unknown-elf])

SF_PART([jpeg], [JPEG], [the demo's JPEG decoder], [
    PKG_CHECK_MODULES([JPEG], [libjpeg], [], [found=no])
    AC_CHECK_HEADER([jpegint.h], [], [found=no], [[#include <stdio.h>
#include <jpeglib.h>]])
], [libjpeg-dev])

SF_PART([command], [COMMAND], [the specfork command and its preload adapter], [
    PKG_CHECK_MODULES([PRELOAD], [libelf libdw zlib], [], [found=no])
    PKG_CHECK_MODULES([TOOLS], [libevent_core jansson libelf zlib], [], [found=no])
    AC_CHECK_LIB([Zydis], [ZydisDecoderDecodeInstruction], [:], [found=no])
    AC_CHECK_LIB([csv], [csv_parse], [:], [found=no])
    AC_CHECK_HEADER([libiberty/demangle.h], [], [found=no])
], [libevent-dev libjansson-dev libdw-dev libzydis-dev libiberty-dev libcsv-dev zlib1g-dev])

SF_PART([systemc], [SYSTEMC], [the SystemC platform and tests],
    [PKG_CHECK_MODULES([SYSTEMC], [systemc], [], [found=no])], [libsystemc-dev])

SF_PART([unicorn], [UNICORN], [the Unicorn example and tests],
    [PKG_CHECK_MODULES([UNICORN], [unicorn >= 2], [], [found=no])], [libunicorn-dev])

SF_PART([tests], [TESTS_ENABLED], [the tests],
    [PKG_CHECK_MODULES([CHECK], [check >= 0.15], [], [found=no])], [check])

AC_CONFIG_FILES([Makefile lib/runtime/specfork.pc lib/branch/specfork-branch.pc
    lib/pool/specfork-pool.pc lib/accel/specfork-accel.pc])
AC_OUTPUT
AS_IF([test -n "$left_out"], [AC_MSG_WARN([these parts will not be built:$left_out])])
