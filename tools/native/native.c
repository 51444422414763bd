/* specfork native */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "base/duration.h"
#include "io/output.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "launch/preloading.h"
#include "native/creation.h"
#include "native/plugins.h"
#include "native/results.h"
#include "native/supervisor.h"
#include "native/trace.h"
#include "native/world/world.h"

#include <err.h>
#include <stdlib.h>
#include <sys/wait.h>

#define SHORTEST_TIME (20 * SF_US)

static uint64_t parse_time(const char *flag, const char *text)
{
    uint64_t time = 0;
    if (sf_parse_duration(text, SF_SECOND, &time) || !sf_duration_has_unit(text) ||
        time < SHORTEST_TIME || time > SF_SECOND)
        errx(STATUS_FAILED, "'%s' is not a value of --%s: give a time from 20us to 1s", text, flag);
    return time;
}

static bool has_failed(void)
{
    return world->has_failed;
}

static void check_outputs(const char *report, const char *timeline)
{
    if (report)
        output_check(report);
    if (timeline)
        output_check(timeline);
    if (report && timeline && output_is_same(report, timeline))
        errx(STATUS_FAILED, "--timeline and --report name the same file; give each its own");
}

static void run(struct child *child, bool is_patient)
{
    supervisor_start(is_patient);
    (void)foreground_run_all(&child, 1, has_failed);
    const int killed = supervisor_stop();
    child_require_wrapped(child);
    if (killed > 0 && !world->has_failed)
        world_note(
            "what the program left in the background was killed, as the time line has ended");
    if (!world->has_begun && !WIFSIGNALED(child->wait_status))
        world_fail(
            "'%s' never came onto the time line (it exited with status %d); it may be a script "
            "for a static or setuid interpreter, or lack a library",
            child->command[0], child_status(child));
    if (world->has_failed)
        child->wait_status = W_EXITCODE(STATUS_FAILED, 0);
}

int command_native(int argc, char **argv)
{
    const char *cores = NULL;
    const char *policy = "fair";
    const char *slice = "3ms";
    const char *lead = "2ms";
    const char *report = NULL;
    const char *timeline = NULL;
    bool quiet = false;
    bool is_patient = false;
    const struct flag flags[] = {
        {"cores", .value = &cores},       {"device", .add = plugins_add_devices},
        {"policy", .value = &policy},     {"slice", .value = &slice},
        {"lead", .value = &lead},         {"report", .value = &report},
        {"timeline", .value = &timeline}, {"patient", .is_set = &is_patient},
        {"quiet", .is_set = &quiet},      {0}};
    creation_begin();
    struct child child = {flags_parse_own(argc, argv, flags),
                          .streams = {INHERITED, INHERITED, INHERITED}, .is_unwrapped = true};
    world->cores = cores ? (uint32_t)flags_count("cores", cores, MAX_CORES) : world->host_cores;
    world->slice = parse_time("slice", slice);
    world->lead = parse_time("lead", lead);
    world->is_traced = timeline != NULL;
    char *const policy_file = plugins_set_policy(policy);
    check_outputs(report, timeline);
    preloading_check(child.command[0], "");
    creation_finish(policy_file);
    free(policy_file);

    run(&child, is_patient);
    if (report)
        results_save_report(&child, policy, report);
    if (timeline)
        trace_save(timeline);
    for (int i = 0; i < world->note_count; i++)
        warnx("%s", world->notes[i]);
    if (world->has_failed)
        errx(STATUS_FAILED, "%s", world->failure);
    if (!quiet)
        results_summarise(&child);
    if (WIFSIGNALED(child.wait_status))
        foreground_die(WTERMSIG(child.wait_status));
    return child_status(&child);
}
