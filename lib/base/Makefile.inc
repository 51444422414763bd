# What every part uses. It knows nothing of a run.
noinst_LTLIBRARIES += lib/libbase.la
lib_libbase_la_CFLAGS = $(INTEGER_CFLAGS) -fvisibility=hidden
lib_libbase_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libbase_la_SOURCES = \
	lib/base/compiler.h \
	lib/base/duration.c lib/base/duration.h \
	lib/base/float_state.h \
	lib/base/message.c lib/base/message.h \
	lib/base/sized.h \
	lib/base/span.h \
	lib/base/text_file.c lib/base/text_file.h \
	lib/base/ticks.h \
	lib/base/units.h
