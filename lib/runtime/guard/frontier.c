#include "runtime/guard/frontier.h"

#include "host/faults.h"
#include "host/local.h"

#define MAX_EDGES 8
#define LONG_RUN (2 * SF_PAGE)
#define AHEAD (12 * SF_PAGE)

struct edges {
    size_t count;
    uint64_t addresses[MAX_EDGES];
};

static SF_LOCAL struct edges growing;
static SF_LOCAL struct edges written_ahead_to;

void sf_frontier_reset(void)
{
    growing.count = written_ahead_to.count = 0;
}

void sf_frontier_advance(void)
{
    written_ahead_to = growing;
    for (size_t i = 0; i < growing.count; i++) {
        uint64_t *const edge = &written_ahead_to.addresses[i];
        for (const uint64_t end = *edge + AHEAD; *edge < end && sf_faults_take(*edge, SF_PAGE);)
            *edge += SF_PAGE;
    }
    growing.count = 0;
}

static bool is_our_doing(uint64_t edge)
{
    for (size_t i = 0; i < written_ahead_to.count; i++) {
        if (written_ahead_to.addresses[i] == edge)
            return true;
    }
    return false;
}

void sf_frontier_note(const struct sf_page_list *now, const struct sf_page_list *then)
{
    const struct sf_span *old = then->ranges;
    const struct sf_span *const end = old + then->range_count;
    for (size_t i = 0; i < now->range_count && growing.count < MAX_EDGES; i++) {
        const struct sf_span range = now->ranges[i];
        uint64_t old_edge = 0;
        for (; old < end && old->until <= range.until; old++)
            old_edge = old->until;
        if (old_edge > range.from + LONG_RUN && old_edge < range.until &&
            !is_our_doing(range.until))
            growing.addresses[growing.count++] = range.until;
    }
}
