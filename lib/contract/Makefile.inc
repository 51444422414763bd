# What the command, the adapter and the runtime agree on.
if COMMAND
noinst_LTLIBRARIES += lib/libcontract.la
lib_libcontract_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libcontract_la_SOURCES = \
	lib/contract/choices.h lib/contract/company.h \
	lib/contract/denylist_format.h \
	lib/contract/findings.h \
	lib/contract/journal.h \
	lib/contract/private.h \
	lib/contract/probe.h \
	lib/contract/access_format.c lib/contract/access_format.h \
	lib/contract/reach.c lib/contract/reach.h \
	lib/contract/roster.h \
	lib/contract/specification.c lib/contract/specification.h \
	lib/contract/telling.c lib/contract/telling.h
endif
