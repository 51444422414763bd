#include "wrap/progress.h"

#include "io/clock.h"
#include "io/memory.h"
#include "io/simulated_time.h"

#include <stdlib.h>

/* The speed is that of the last one or two of these. */
#define SPEED_SECONDS 2

struct reading {
    double seconds;
    uint64_t ticks;
};

static struct reading older, newer;

static uint64_t ticks_in_a_second(struct reading now)
{
    if (now.ticks < newer.ticks) /* a script has begun its next simulation */
        older = newer = (struct reading){newer.seconds, 0};
    if (now.seconds - newer.seconds >= SPEED_SECONDS) {
        older = newer;
        newer = now;
    }
    const double speed = (double)(now.ticks - older.ticks) / (now.seconds - older.seconds);
    return speed < 0x1p63 ? (uint64_t)speed : INT64_MAX;
}

static char *rounded_length(uint64_t ticks, uint64_t per_second, uint64_t below)
{
    uint64_t unit = 1;
    while (per_second > 0 && ticks / unit >= below)
        unit *= 10;
    return simulated_time_as_length(ticks / unit * unit, per_second);
}

char *progress_describe(struct child *child)
{
    child_read_report(child);
    const struct reading now = {seconds_now(), (uint64_t)child_ticks_so_far(child)};
    if (newer.seconds == 0 || !child->report)
        older = newer = now;
    if (now.ticks == 0 || now.seconds == older.seconds)
        return NULL;
    const uint64_t per_second = (uint64_t)child_count(child, "ticks_per_second");
    char *const time = rounded_length(now.ticks, per_second, 10000);
    char *const speed = rounded_length(ticks_in_a_second(now), per_second, 1000);
    char *const text =
        format_text("specfork: %s simulated, %s per second, %.1f%% coupled", time, speed,
                    100 * (double)child_count(child, "coupled_ticks") / (double)now.ticks);
    free(time);
    free(speed);
    return text;
}
