#include "verify/monitor.h"

#include "io/clock.h"
#include "io/simulated_time.h"
#include "verify/compare.h"

#include <err.h>
#include <stdlib.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"
#define QUIET_SECONDS 1
#define ADVICE_SECONDS 20
#define QUANTA_OF_A_STALL 5000000

const char MONITOR_STALLED[] = "it kept asking for quanta while its time stood still";

static bool is_shown;

static bool is_stalled(struct monitor *monitor, const struct child *child)
{
    const bool is_complete = child_report_is_complete(child);
    const long long ticks = child_ticks_so_far(child);
    if (ticks != monitor->ticks || is_complete) {
        monitor->ticks = ticks;
        monitor->quanta_then = child_count(child, "quanta");
    }
    return child_count(child, "quanta") - monitor->quanta_then > QUANTA_OF_A_STALL;
}

const char *monitor_check(struct monitor *monitor, struct child *child,
                          const struct outputs *outputs)
{
    struct limits *const limits = &monitor->limits;
    const double seconds = seconds_now() - monitor->began;
    child_read_report(child);
    if (monitor->advice && seconds > ADVICE_SECONDS) {
        monitor_clear_progress();
        warnx("%s", monitor->advice);
        monitor->advice = NULL;
    }
    if (is_stalled(monitor, child))
        return MONITOR_STALLED;
    if (limits->seconds > 0 && seconds > limits->seconds)
        return "it did not end in time; --timeout gives it longer";
    if (limits->ticks > 0 && (uint64_t)monitor->ticks > limits->ticks)
        return "it ran on far behind the end of the others";
    if (!limits->expected || seconds < limits->patience)
        return NULL;
    limits->patience *= 2;
    return compare_has_strayed(limits->expected, outputs) ? "it differed, and ran on" : NULL;
}

void monitor_show_progress(const struct monitor *monitor, const struct child *child,
                           const char *name)
{
    static double first_began;
    first_began = first_began > 0 ? first_began : monitor->began;
    if (seconds_now() - first_began < QUIET_SECONDS || !isatty(STDERR_FILENO))
        return;
    is_shown = true;
    (void)fprintf(stderr, CLEAR_LINE "%s: running for %.0f s", name,
                  seconds_now() - monitor->began);
    if (monitor->ticks == 0)
        return;
    char *const time = simulated_time_text((uint64_t)monitor->ticks,
                                           (uint64_t)child_count(child, "ticks_per_second"));
    (void)fprintf(stderr, ", at %s", time);
    free(time);
    if (monitor->expected_ticks >= (uint64_t)monitor->ticks)
        (void)fprintf(stderr, " (%.0f%%)",
                      100 * (double)monitor->ticks / (double)monitor->expected_ticks);
}

void monitor_clear_progress(void)
{
    if (is_shown)
        (void)fputs(CLEAR_LINE, stderr);
    is_shown = false;
}
