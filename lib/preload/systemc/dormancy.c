#include "preload/systemc/dormancy.h"

/* So many steps in a row show that more of the same will follow. */
#define SHORTEST 64
#define LONGEST 4096

uint64_t dormancy_asks;
uint64_t dormancy_length;
bool dormancy_is_allowed;

static uint64_t busy_steps; /* in a row */
static uint64_t next_length = SHORTEST;

static bool can_all_step(const struct initiator *only)
{
    for (const struct initiator *other = initiators; other; other = other->next) {
        if (other->is_ahead || other->finest.length > 0 ||
            (only && other != only && !other->is_device))
            return false;
    }
    return dormancy_is_allowed;
}

void dormancy_note_step(struct initiator *initiator, bool follows_interaction)
{
    busy_steps = follows_interaction ? busy_steps + 1 : 0;
    if (initiator->rest >= SHORTEST && initiator->rest % SHORTEST == SHORTEST - 1 &&
        can_all_step(initiator)) {
        dormancy_length = dormancy_asks = initiator->rest;
        initiator->rest = 0;
    } else if (busy_steps == SHORTEST) {
        busy_steps = 0;
        if (!can_all_step(NULL))
            return;
        dormancy_length = dormancy_asks = next_length;
        next_length = sf_min(2 * next_length, LONGEST);
    }
}

void dormancy_note_long_grant(void)
{
    busy_steps = 0;
    next_length = SHORTEST;
}
