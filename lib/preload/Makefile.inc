if COMMAND
pkglib_LTLIBRARIES = lib/libspecfork-preload.la
lib_libspecfork_preload_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fexceptions
lib_libspecfork_preload_la_LIBADD = lib/libspecfork.la lib/libcontract.la lib/libhost.la \
	lib/libbase.la $(PRELOAD_LIBS) -lZydis -liberty
lib_libspecfork_preload_la_LDFLAGS = -module -avoid-version -shared -no-undefined -Wl,-z,now \
	-Wl,-z,initfirst -Wl,--exclude-libs,ALL -Wl,-rpath,'$$ORIGIN/..'
lib_libspecfork_preload_la_CPPFLAGS = $(LIBRARY_CPPFLAGS)
lib_libspecfork_preload_la_SOURCES = \
	lib/preload/entry.c \
	lib/preload/functions/accessors.c lib/preload/functions/accessors.h \
	lib/preload/functions/call.c lib/preload/functions/call.h \
	lib/preload/functions/conditions.c lib/preload/functions/conditions.h \
	lib/preload/functions/cutting.c lib/preload/functions/cutting.h \
	lib/preload/functions/doubts.c lib/preload/functions/doubts.h \
	lib/preload/functions/events.c lib/preload/functions/events.h \
	lib/preload/functions/function.h \
	lib/preload/functions/functions.c lib/preload/functions/functions.h \
	lib/preload/functions/leaps.c lib/preload/functions/leaps.h \
	lib/preload/functions/loop.c lib/preload/functions/loop.h \
	lib/preload/functions/pieces.c lib/preload/functions/pieces.h \
	lib/preload/functions/places.c lib/preload/functions/places.h \
	lib/preload/functions/sites.c lib/preload/functions/sites.h \
	lib/preload/functions/turns.c lib/preload/functions/turns.h \
	lib/preload/patch/bypass.c lib/preload/patch/bypass.h \
	lib/preload/patch/hook.c lib/preload/patch/hook.h \
	lib/preload/patch/hook_thunk.S \
	lib/preload/patch/lookup.c lib/preload/patch/lookup.h \
	lib/preload/patch/objects.c lib/preload/patch/objects.h \
	lib/preload/patch/redirect.c lib/preload/patch/redirect.h \
	lib/preload/patch/relocate.c lib/preload/patch/relocate.h \
	lib/preload/patch/sum.c lib/preload/patch/sum.h \
	lib/preload/patch/types.c lib/preload/patch/types.h \
	lib/preload/rehearsal/cures.c lib/preload/rehearsal/cures.h \
	lib/preload/rehearsal/derived.c lib/preload/rehearsal/derived.h \
	lib/preload/rehearsal/director.c lib/preload/rehearsal/director.h \
	lib/preload/rehearsal/drift.c lib/preload/rehearsal/drift.h \
	lib/preload/rehearsal/followers.c lib/preload/rehearsal/followers.h \
	lib/preload/rehearsal/habits.c lib/preload/rehearsal/habits.h \
	lib/preload/rehearsal/holders.c lib/preload/rehearsal/holders.h \
	lib/preload/rehearsal/manner.h \
	lib/preload/rehearsal/opening.c lib/preload/rehearsal/opening.h \
	lib/preload/rehearsal/play.c lib/preload/rehearsal/play.h \
	lib/preload/rehearsal/rounds.c lib/preload/rehearsal/rounds.h \
	lib/preload/rehearsal/sequel.c lib/preload/rehearsal/sequel.h \
	lib/preload/rehearsal/stops.c lib/preload/rehearsal/stops.h \
	lib/preload/rehearsal/stretch.c lib/preload/rehearsal/stretch.h \
	lib/preload/rehearsal/uncut.c lib/preload/rehearsal/uncut.h \
	lib/preload/rehearsal/words.c lib/preload/rehearsal/words.h \
	lib/preload/services/memory.c lib/preload/services/memory.h \
	lib/preload/services/settings.c lib/preload/services/settings.h \
	lib/preload/services/start.c lib/preload/services/start.h \
	lib/preload/services/status.c lib/preload/services/status.h \
	lib/preload/services/suggest.c lib/preload/services/suggest.h \
	lib/preload/stage/flow.c lib/preload/stage/flow.h \
	lib/preload/stage/image.c lib/preload/stage/image.h \
	lib/preload/stage/pretence.c lib/preload/stage/pretence.h \
	lib/preload/stage/regions.c lib/preload/stage/regions.h \
	lib/preload/stage/stage.c lib/preload/stage/stage.h \
	lib/preload/stage/stepper.c lib/preload/stage/stepper.h \
	lib/preload/systemc/actions.c lib/preload/systemc/actions.h \
	lib/preload/systemc/adapter.c lib/preload/systemc/adapter.h \
	lib/preload/systemc/agenda.c lib/preload/systemc/agenda.h \
	lib/preload/systemc/answers.c lib/preload/systemc/answers.h \
	lib/preload/systemc/causes.c lib/preload/systemc/causes.h \
	lib/preload/systemc/classes.c lib/preload/systemc/classes.h \
	lib/preload/systemc/denylist.c lib/preload/systemc/denylist.h \
	lib/preload/systemc/design.c lib/preload/systemc/design.h \
	lib/preload/systemc/dormancy.c lib/preload/systemc/dormancy.h \
	lib/preload/systemc/finest.c lib/preload/systemc/finest.h \
	lib/preload/systemc/firings.c lib/preload/systemc/firings.h \
	lib/preload/systemc/glob.h \
	lib/preload/systemc/grants.c lib/preload/systemc/grants.h \
	lib/preload/systemc/heap_replay.c lib/preload/systemc/heap_replay.h \
	lib/preload/systemc/initiators.c lib/preload/systemc/initiators.h \
	lib/preload/systemc/interactions.c lib/preload/systemc/interactions.h \
	lib/preload/systemc/items.c lib/preload/systemc/items.h \
	lib/preload/systemc/keeper.c lib/preload/systemc/keeper.h \
	lib/preload/systemc/kernel.c lib/preload/systemc/kernel.h \
	lib/preload/systemc/local_time.h \
	lib/preload/systemc/obedience.c lib/preload/systemc/obedience.h \
	lib/preload/systemc/pace.c lib/preload/systemc/pace.h \
	lib/preload/systemc/profile.c lib/preload/systemc/profile.h \
	lib/preload/systemc/quanta.c lib/preload/systemc/quanta.h \
	lib/preload/systemc/queue_forecast.c lib/preload/systemc/queue_forecast.h \
	lib/preload/systemc/recall.c lib/preload/systemc/recall.h lib/preload/systemc/payload.h \
	lib/preload/systemc/regions.c lib/preload/systemc/regions.h \
	lib/preload/systemc/roles.c lib/preload/systemc/roles.h \
	lib/preload/systemc/runs.c lib/preload/systemc/runs.h \
	lib/preload/systemc/sharing.c lib/preload/systemc/sharing.h \
	lib/preload/systemc/sockets.c lib/preload/systemc/sockets.h \
	lib/preload/systemc/steps.c lib/preload/systemc/steps.h \
	lib/preload/systemc/table.c lib/preload/systemc/table.h \
	lib/preload/systemc/targets.c lib/preload/systemc/targets.h \
	lib/preload/systemc/ties.c lib/preload/systemc/ties.h \
	lib/preload/systemc/time_reads.c lib/preload/systemc/time_reads.h \
	lib/preload/systemc/time_thunk.S \
	lib/preload/systemc/updates.c lib/preload/systemc/updates.h \
	lib/preload/systemc/waits.c lib/preload/systemc/waits.h \
	lib/preload/systemc/watches.c lib/preload/systemc/watches.h \
	lib/preload/trace/breakpoints.c lib/preload/trace/breakpoints.h \
	lib/preload/trace/survey.c lib/preload/trace/survey.h \
	lib/preload/trace/trace.c lib/preload/trace/trace.h

# Installing relinks the adapter against the installed library.
install_pkglib = install-pkglibLTLIBRARIES
$(install_pkglib): install-libLTLIBRARIES
endif
