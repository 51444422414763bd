/* specfork run */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "io/output.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "launch/preloading.h"
#include "launch/status_line.h"
#include "wrap/progress.h"
#include "wrap/report_file.h"
#include "wrap/timeline.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

static void summarise(const struct child *child)
{
    if (!child->report)
        return;
    const double ticks = (double)child_count(child, "ticks");
    const bool is_complete = child_report_is_complete(child);
    warnx("%lld events, %lld rollbacks, %lld missed; %.1f%% coupled; %.2f s; mode %s (guard %s, "
          "forecast %s)%s",
          child_count(child, "events"), child_count(child, "rollbacks"),
          child_count(child, "missed"),
          ticks > 0 ? 100 * (double)child_count(child, "coupled_ticks") / ticks : 0,
          child->wall_seconds, child_text(child, "mode"), child_text(child, "guard"),
          child_text(child, "forecast"),
          is_complete ? "" : "; it ended abruptly, so there may be more");
    if (child->findings->unwatched > 0)
        warnx("%" PRIu64 " wake-ups and reads of the time inside a quantum were not watched, so "
              "they are not exact; without --watch they would be",
              (uint64_t)child->findings->unwatched);
    for (const char *line = child->findings->caveat; *line; line = strchr(line, '\n') + 1)
        warnx("%.*s", (int)strcspn(line, "\n"), line);
    if (is_complete && child_count(child, "events") == 0 &&
        (setting("SPECFORK_WATCH") || !child->findings->is_systemc))
        warnx("no event came, so this was plain decoupling; check --watch, --event or --change");
}

int command_run(int argc, char **argv)
{
    bool quiet = false;
    const char *timeline = NULL;
    const struct flag flags[] = {
        {"quiet", .is_set = &quiet}, {"timeline", .value = &timeline}, {0}};
    struct child child = {flags_parse_with_command(argc, argv, flags),
                          .streams = {INHERITED, INHERITED, INHERITED}};
    char *const report_path = take_report_path();
    if (timeline && report_path && output_is_same(timeline, report_path))
        errx(STATUS_FAILED, "--timeline and --report name the same file; give each its own");
    preloading_prepare_as_needed(child.command[0]);

    if (timeline)
        timeline_begin(timeline, &child);
    if (!quiet)
        status_line_begin(&child, progress_describe);
    (void)foreground_run(&child);
    status_line_end();
    save_report(&child, report_path);
    child_require_wrapped(&child);
    if (!quiet)
        summarise(&child);
    if (timeline)
        timeline_save();
    if (timeline && !quiet)
        timeline_summarise();
    if (WIFSIGNALED(child.wait_status))
        foreground_die(WTERMSIG(child.wait_status));
    return child_status(&child);
}
