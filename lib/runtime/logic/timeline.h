/* The time line: where quanta must be cut, and which ticks were granted in long quanta.
 * Pure logic: no system call, no allocation. */
#ifndef SF_TIMELINE_H
#define SF_TIMELINE_H

#include "base/compiler.h"
#include "base/span.h"

#define SF_HISTORY 64

/* Ticks that run coupled because something somewhere in them ended a leader. Once the calls are
 * used up, the rest is cut into pieces instead, and the next leader shows in which one it is. */
struct sf_doubt {
    struct sf_span ticks;
    uint64_t calls;
    uint64_t margin; /* pieces that are not much longer would not narrow it down */
};

struct sf_timeline {
    uint64_t now;
    uint64_t reach;         /* end of the furthest grant */
    uint64_t coupled_until; /* end of the windows that have begun */
    uint64_t next_cut;      /* start of the first window that has not */

    struct sf_span *windows; /* future coupled windows: a heap ordered by start */
    size_t window_count;
    size_t window_capacity;
    struct sf_span newest_window;
    struct sf_span overflow; /* covers the windows that the heap had no room for */

    struct sf_doubt doubt;

    struct sf_span run;                 /* the latest unbroken run of long grants */
    struct sf_span history[SF_HISTORY]; /* the runs before it */
    uint64_t runs;
    struct sf_span forgotten; /* covers the runs that left the history */
};

void sf_timeline_init(struct sf_timeline *line, struct sf_span *storage, size_t capacity);

/* Makes every tick of the window a quantum of its own, as far as it is not granted yet. */
void sf_timeline_couple(struct sf_timeline *line, struct sf_span window);

/* The last tick gets a piece of its own, since a main loop does most things between two quanta. */
void sf_timeline_cut_into_pieces(struct sf_timeline *line, struct sf_span ticks, uint64_t piece);

/* Replaces an earlier one. */
void sf_timeline_doubt(struct sf_timeline *line, struct sf_doubt doubt);

/* Makes every window that has not begun begin this much earlier. */
void sf_timeline_widen(struct sf_timeline *line, uint64_t ticks);

/* The window that an event needs. `when` is SF_NEVER if its time is unknown. */
struct sf_span sf_timeline_window(const struct sf_timeline *line, uint64_t when, uint64_t lead,
                                  uint64_t settle);

/* Whether a tick of the window was granted in a long quantum. */
bool sf_timeline_conflicts(const struct sf_timeline *line, struct sf_span window);

void sf_timeline_open_windows(struct sf_timeline *line);
void sf_timeline_begin_run(struct sf_timeline *line);

static inline void sf_timeline_advance(struct sf_timeline *line, uint64_t now)
{
    line->now = now;
    if (SF_UNLIKELY(now >= line->next_cut))
        sf_timeline_open_windows(line);
}

/* The longest quantum, 1..wanted, that may begin now. */
static inline uint64_t sf_timeline_limit(const struct sf_timeline *line, uint64_t wanted)
{
    if (line->now < line->coupled_until)
        return 1;
    return sf_max(1, sf_min(wanted, line->next_cut - line->now));
}

static inline void sf_timeline_grant(struct sf_timeline *line, uint64_t length)
{
    const uint64_t end = sf_add(line->now, length);
    line->reach = sf_max(line->reach, end);
    if (length == 1)
        return;
    if (line->now > line->run.until)
        sf_timeline_begin_run(line);
    line->run.until = sf_max(line->run.until, end);
}

#endif
