EXTRA_DIST += tools/specfork.bash

if COMMAND
bin_PROGRAMS += specfork
specfork_LDADD = lib/libanalysis.la lib/libcontract.la lib/libworld.la lib/libhost.la lib/libbase.la \
	$(TOOLS_LIBS) -lcsv -liberty -lZydis
specfork_LDFLAGS = -Wl,--export-dynamic-symbol=__lsan_is_turned_off
specfork_SOURCES = \
	tools/arguments/commands.h \
	tools/arguments/flags.c tools/arguments/flags.h \
	tools/arguments/help.c tools/arguments/help.h \
	tools/arguments/recipe.c tools/arguments/recipe.h \
	tools/io/clock.c tools/io/clock.h \
	tools/io/json_text.c tools/io/json_text.h \
	tools/io/memory.c tools/io/memory.h \
	tools/io/memory_file.c tools/io/memory_file.h \
	tools/io/output.c tools/io/output.h \
	tools/io/simulated_time.c tools/io/simulated_time.h \
	tools/io/status.h \
	tools/io/trace_events.c tools/io/trace_events.h \
	tools/io/words.c tools/io/words.h \
	tools/launch/background.c tools/launch/background.h \
	tools/launch/child.c tools/launch/child.h \
	tools/launch/foreground.c tools/launch/foreground.h \
	tools/launch/preloading.c tools/launch/preloading.h \
	tools/launch/program.c tools/launch/program.h \
	tools/launch/status_line.c tools/launch/status_line.h \
	tools/main.c \
	tools/native/accelerator.c tools/native/accelerator.h \
	tools/native/backlog.c tools/native/backlog.h \
	tools/native/cpu_files.c tools/native/cpu_files.h \
	tools/native/creation.c tools/native/creation.h \
	tools/native/deadlock.c tools/native/deadlock.h \
	tools/native/describe.c tools/native/describe.h \
	tools/native/devices.c tools/native/devices.h \
	tools/native/history.c tools/native/history.h \
	tools/native/instruction.c tools/native/instruction.h \
	tools/native/native.c \
	tools/native/patrol.c tools/native/patrol.h \
	tools/native/plugins.c tools/native/plugins.h \
	tools/native/results.c tools/native/results.h \
	tools/native/supervisor.c tools/native/supervisor.h \
	tools/native/trace.c tools/native/trace.h \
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
	tools/verify/attempt.c tools/verify/attempt.h \
	tools/verify/bisect.c tools/verify/bisect.h \
	tools/verify/cause.h \
	tools/verify/check.c tools/verify/check.h \
	tools/verify/compare.c tools/verify/compare.h \
	tools/verify/cut_causes.c tools/verify/cut_causes.h \
	tools/verify/explanations.c tools/verify/explanations.h \
	tools/verify/feed.c tools/verify/feed.h \
	tools/verify/images.c tools/verify/images.h \
	tools/verify/line_causes.c tools/verify/line_causes.h \
	tools/verify/line_kinds.c tools/verify/line_kinds.h \
	tools/verify/lines.c tools/verify/lines.h \
	tools/verify/main_runs.c tools/verify/main_runs.h \
	tools/verify/monitor.c tools/verify/monitor.h \
	tools/verify/outputs.c tools/verify/outputs.h \
	tools/verify/probes.c tools/verify/probes.h \
	tools/verify/reference.c tools/verify/reference.h \
	tools/verify/remedies.c tools/verify/remedies.h \
	tools/verify/search.c tools/verify/search.h \
	tools/verify/signs.c tools/verify/signs.h \
	tools/verify/stray_lines.c tools/verify/stray_lines.h \
	tools/verify/suspects.c tools/verify/suspects.h \
	tools/verify/trial.c tools/verify/trial.h \
	tools/verify/verdict.c tools/verify/verdict.h \
	tools/verify/verdict_json.c tools/verify/verdict_json.h \
	tools/verify/verdict_text.c tools/verify/verdict_text.h \
	tools/verify/verify.c \
	tools/wrap/census.c tools/wrap/census.h \
	tools/wrap/graph.c tools/wrap/graph.h \
	tools/wrap/journal_file.c tools/wrap/journal_file.h \
	tools/wrap/list.c \
	tools/wrap/profile.c \
	tools/wrap/progress.c tools/wrap/progress.h \
	tools/wrap/proposal.c tools/wrap/proposal.h \
	tools/wrap/raisers.c tools/wrap/raisers.h \
	tools/wrap/report_file.c tools/wrap/report_file.h \
	tools/wrap/run.c \
	tools/wrap/steppers.c tools/wrap/steppers.h \
	tools/wrap/surveys.c tools/wrap/surveys.h \
	tools/wrap/timeline.c tools/wrap/timeline.h

completiondir = $(datadir)/bash-completion/completions
completion_DATA = tools/specfork.bash
endif
