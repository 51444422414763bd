#include "runtime/logic/detour.h"

#define MOST_PIECES 64
/* An event that moves with each cut is then given its whole quantum. */
#define MOST_DODGES 3
/* A piece takes two calls, and some of them are made for nothing. */
#define CALLS_PER_PIECE 4
/* The window of a piece has the same margins, so they must be a small part. */
#define WORTH_CUTTING 4

static bool is_worth_cutting(const struct sf_late_event *event, uint64_t cheap)
{
    const uint64_t length = event->grant.until - event->grant.from;
    return event->is_vague && length > cheap &&
           length / WORTH_CUTTING > event->window.until - event->window.from - length;
}

struct sf_detour sf_detour_plan(struct sf_detour_history *history,
                                const struct sf_late_event *event, struct sf_rewind_price price)
{
    const uint64_t cheap = sf_mul(price.calls, price.step);
    if (history->dodges < MOST_DODGES && is_worth_cutting(event, cheap)) {
        const uint64_t pieces = sf_min(price.calls / CALLS_PER_PIECE + 2, MOST_PIECES);
        const uint64_t piece = (event->grant.until - event->grant.from) / pieces;
        return (struct sf_detour){.ticks = event->grant, .piece = sf_max(piece, 2 * price.step)};
    }
    const uint64_t gap = sf_sub(event->window.from, history->last_event);
    history->dodges = gap > 0 ? 0 : history->dodges + 1;
    history->last_event = event->window.from;
    if (history->dodges >= MOST_DODGES)
        return (struct sf_detour){.ticks = sf_hull(event->window, event->grant)};
    const uint64_t stride = sf_max(gap / 2, cheap);
    return (struct sf_detour){event->window, 0, gap > 0 && stride < event->quantum / 4 ? stride : 0,
                              event->quantum};
}

static void cut_at(struct sf_timeline *line, uint64_t tick)
{
    sf_timeline_couple(line, (struct sf_span){tick, sf_add(tick, 1)});
}

void sf_detour_apply(const struct sf_detour *detour, struct sf_timeline *line)
{
    const struct sf_span ticks = detour->ticks;
    if (detour->piece) {
        sf_timeline_cut_into_pieces(line, ticks, detour->piece);
        return;
    }
    sf_timeline_couple(line, ticks);
    for (uint64_t stride = detour->first_stride; stride && stride < detour->quantum / 2;
         stride *= 2)
        cut_at(line, sf_add(ticks.until, stride));
}
