# A Linux process: forks, memory, traps and /proc. Each library that uses it has its own copy.
noinst_LTLIBRARIES += lib/libhost.la
lib_libhost_la_CFLAGS = $(INTEGER_CFLAGS) -fvisibility=hidden
lib_libhost_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libhost_la_SOURCES = \
	lib/host/code.c lib/host/code.h \
	lib/host/cores.c lib/host/cores.h \
	lib/host/cpu_clock.c lib/host/cpu_clock.h \
	lib/host/faults.c lib/host/faults.h \
	lib/host/freeze.c lib/host/freeze.h \
	lib/host/huge_pages.c lib/host/huge_pages.h \
	lib/host/linux.c lib/host/linux.h \
	lib/host/local.h \
	lib/host/locks.c lib/host/locks.h \
	lib/host/mapped_files.c lib/host/mapped_files.h \
	lib/host/move.c lib/host/move.h \
	lib/host/overwrite.c lib/host/overwrite.h \
	lib/host/pagemap.c lib/host/pagemap.h \
	lib/host/park.c lib/host/park.h \
	lib/host/proc.c lib/host/proc.h \
	lib/host/room.c lib/host/room.h \
	lib/host/rseq.h \
	lib/host/shadows.c lib/host/shadows.h \
	lib/host/shared_memory.c lib/host/shared_memory.h \
	lib/host/signal_view.c lib/host/signal_view.h \
	lib/host/sleepers.c lib/host/sleepers.h \
	lib/host/spawn.c lib/host/spawn.h \
	lib/host/survey.c lib/host/survey.h \
	lib/host/timers.c lib/host/timers.h \
	lib/host/trap.c lib/host/trap.h \
	lib/host/written.c lib/host/written.h \
	lib/host/x86_64.S
