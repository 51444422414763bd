EXTRA_DIST += tools/specfork.bash

if COMMAND
bin_PROGRAMS += specfork
specfork_LDADD = lib/libanalysis.la lib/libcontract.la lib/libbase.la $(TOOLS_LIBS) -lcsv
specfork_LDFLAGS = -Wl,--export-dynamic-symbol=__lsan_is_turned_off
specfork_SOURCES = \
	tools/arguments/commands.h \
	tools/arguments/flags.c tools/arguments/flags.h \
	tools/arguments/help.c tools/arguments/help.h \
	tools/io/clock.c tools/io/clock.h \
	tools/io/memory.c tools/io/memory.h \
	tools/io/memory_file.c tools/io/memory_file.h \
	tools/io/output.c tools/io/output.h \
	tools/io/status.h \
	tools/launch/background.c tools/launch/background.h \
	tools/launch/child.c tools/launch/child.h \
	tools/launch/foreground.c tools/launch/foreground.h \
	tools/launch/preloading.c tools/launch/preloading.h \
	tools/launch/program.c tools/launch/program.h \
	tools/main.c \
	tools/sweep/batch.c tools/sweep/batch.h \
	tools/sweep/grid.c tools/sweep/grid.h \
	tools/sweep/ledger.c tools/sweep/ledger.h \
	tools/sweep/slurm.c tools/sweep/slurm.h \
	tools/sweep/sweep.c \
	tools/sweep/table.c tools/sweep/table.h \
	tools/tune/advice.c tools/tune/advice.h \
	tools/tune/advice_output.c \
	tools/tune/measurements.c tools/tune/measurements.h \
	tools/tune/numbers.c tools/tune/numbers.h \
	tools/tune/tune.c \
	tools/wrap/census.c tools/wrap/census.h \
	tools/wrap/compare.c tools/wrap/compare.h \
	tools/wrap/feed.c tools/wrap/feed.h \
	tools/wrap/graph.c tools/wrap/graph.h \
	tools/wrap/list.c \
	tools/wrap/profile.c \
	tools/wrap/report_file.c tools/wrap/report_file.h \
	tools/wrap/run.c \
	tools/wrap/verify.c

completiondir = $(datadir)/bash-completion/completions
completion_DATA = tools/specfork.bash
endif
