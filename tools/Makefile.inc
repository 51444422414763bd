EXTRA_DIST += tools/specfork.bash

if COMMAND
bin_PROGRAMS += specfork
specfork_CFLAGS = $(AM_CFLAGS)
specfork_LDADD = lib/libcore.la common/libcommon.la $(TOOLS_LIBS) -lcsv
specfork_LDFLAGS =
specfork_SOURCES = \
	lib/preload/specification.c \
	tools/advice.c tools/advice_output.c tools/advice.h \
	tools/batch.c tools/batch.h \
	tools/grid.c tools/grid.h \
	tools/ledger.c tools/ledger.h \
	tools/measurements.c tools/measurements.h \
	tools/numbers.c tools/numbers.h \
	tools/slurm.c tools/slurm.h \
	tools/sweep.c tools/tune.c \
	tools/table.c tools/table.h \
	tools/child.c tools/child.h \
	tools/common.c tools/common.h \
	tools/compare.c tools/compare.h \
	tools/feed.c tools/feed.h \
	tools/flags.c tools/flags.h \
	tools/foreground.c tools/foreground.h \
	tools/graph.c tools/graph.h \
	tools/list.c tools/main.c tools/profile.c tools/verify.c \
	tools/run.c tools/run.h \
	tools/survey.c tools/survey.h \
	tools/wrapping.c tools/wrapping.h

completiondir = $(datadir)/bash-completion/completions
completion_DATA = tools/specfork.bash
endif
