#include "runtime/logic/timeline.h"

#define PIECES 256
/* Less than this many times what the calls have covered is not worth another fork. */
#define WORTH_CUTTING 4

static bool covers(struct sf_span outer, struct sf_span inner)
{
    return outer.from <= inner.from && inner.until <= outer.until;
}

static void push_window(struct sf_timeline *line, struct sf_span window)
{
    size_t slot = line->window_count++;
    while (slot > 0 && line->windows[(slot - 1) / 2].from > window.from) {
        line->windows[slot] = line->windows[(slot - 1) / 2];
        slot = (slot - 1) / 2;
    }
    line->windows[slot] = window;
}

static struct sf_span pop_window(struct sf_timeline *line)
{
    struct sf_span *const heap = line->windows;
    const struct sf_span first = heap[0];
    const struct sf_span last = heap[--line->window_count];
    size_t slot = 0;
    for (size_t child = 1; child < line->window_count; child = 2 * slot + 1) {
        if (child + 1 < line->window_count && heap[child + 1].from < heap[child].from)
            child++;
        if (last.from <= heap[child].from)
            break;
        heap[slot] = heap[child];
        slot = child;
    }
    heap[slot] = last;
    return first;
}

void sf_timeline_init(struct sf_timeline *line, struct sf_span *storage, size_t capacity)
{
    *line = (struct sf_timeline){
        .next_cut = SF_NEVER,
        .windows = storage,
        .window_capacity = capacity,
    };
}

void sf_timeline_cut_into_pieces(struct sf_timeline *line, struct sf_span ticks, uint64_t piece)
{
    for (uint64_t cut = sf_add(ticks.from, piece); cut < ticks.until; cut = sf_add(cut, piece))
        sf_timeline_couple(line, (struct sf_span){cut, cut + 1});
    sf_timeline_couple(line, (struct sf_span){ticks.until - 1, ticks.until});
}

/* As far as the next cut, so that cuts do not pile up. */
static void cut_doubt(struct sf_timeline *line, uint64_t shortest)
{
    const struct sf_span ticks = {line->now, sf_min(line->doubt.ticks.until, line->next_cut)};
    sf_timeline_cut_into_pieces(line, ticks, sf_max((ticks.until - ticks.from) / PIECES, shortest));
}

static void follow_doubt(struct sf_timeline *line)
{
    struct sf_doubt *const doubt = &line->doubt;
    if (line->now < doubt->ticks.from) {
        line->next_cut = sf_min(line->next_cut, doubt->ticks.from);
        return;
    }
    if (doubt->calls > 0) {
        doubt->calls--;
        line->coupled_until = sf_max(line->coupled_until, line->now + 1);
        line->next_cut = line->now; /* to come here in the next call too */
        return;
    }
    const uint64_t covered = sf_max(line->now - doubt->ticks.from, sf_add(doubt->margin, 1));
    if ((doubt->ticks.until - line->now) / WORTH_CUTTING > covered)
        cut_doubt(line, covered);
    else
        line->coupled_until = sf_max(line->coupled_until, doubt->ticks.until);
    *doubt = (struct sf_doubt){0};
}

void sf_timeline_open_windows(struct sf_timeline *line)
{
    while (line->window_count > 0 && line->windows[0].from <= line->now)
        line->coupled_until = sf_max(line->coupled_until, pop_window(line).until);
    line->next_cut = line->window_count > 0 ? line->windows[0].from : SF_NEVER;

    if (line->overflow.from <= line->now) {
        line->coupled_until = sf_max(line->coupled_until, line->overflow.until);
        line->overflow = (struct sf_span){0, 0};
    } else {
        line->next_cut = sf_min(line->next_cut, line->overflow.from);
    }
    if (line->now < line->doubt.ticks.until)
        follow_doubt(line);
}

void sf_timeline_doubt(struct sf_timeline *line, struct sf_doubt doubt)
{
    doubt.ticks.from = sf_max(doubt.ticks.from, line->now);
    line->doubt = doubt;
    sf_timeline_open_windows(line);
}

void sf_timeline_couple(struct sf_timeline *line, struct sf_span window)
{
    if (window.from <= line->now) {
        line->coupled_until = sf_max(line->coupled_until, window.until);
        return;
    }
    /* Simulators announce their next timer again in every quantum. */
    if (window.from >= window.until || covers(line->newest_window, window) ||
        (line->window_count > 0 && covers(line->windows[0], window)))
        return;

    line->newest_window = window;
    line->next_cut = sf_min(line->next_cut, window.from);
    if (line->window_count < line->window_capacity)
        push_window(line, window);
    else
        line->overflow = sf_hull(line->overflow, window);
}

void sf_timeline_widen(struct sf_timeline *line, uint64_t ticks)
{
    for (size_t i = 0; i < line->window_count; i++)
        line->windows[i].from = sf_sub(line->windows[i].from, ticks);
    line->overflow.from = sf_sub(line->overflow.from, ticks);
    line->doubt.ticks.from = sf_sub(line->doubt.ticks.from, ticks);
    sf_timeline_open_windows(line);
}

struct sf_span sf_timeline_window(const struct sf_timeline *line, uint64_t when, uint64_t lead,
                                  uint64_t settle)
{
    struct sf_span ticks = {when, sf_add(when, 1)};
    if (when == SF_NEVER)
        ticks = (struct sf_span){line->now, sf_max(line->reach, sf_add(line->now, 1))};
    return (struct sf_span){sf_sub(ticks.from, lead), sf_add(ticks.until, settle)};
}

void sf_timeline_begin_run(struct sf_timeline *line)
{
    struct sf_span *const oldest = &line->history[++line->runs % SF_HISTORY];
    if (oldest->from < oldest->until)
        line->forgotten = sf_hull(line->forgotten, *oldest);
    *oldest = line->run;
    line->run = (struct sf_span){line->now, line->now};
}

bool sf_timeline_conflicts(const struct sf_timeline *line, struct sf_span window)
{
    for (uint64_t age = 0; age <= sf_min(line->runs, SF_HISTORY); age++) {
        const struct sf_span run =
            age ? line->history[(line->runs - age + 1) % SF_HISTORY] : line->run;
        if (run.until <= window.from)
            return false;
        if (sf_overlap(run, window))
            return true;
    }
    return sf_overlap(line->forgotten, window);
}
