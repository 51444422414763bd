#include "preload/systemc/dormancy.h"

uint64_t dormancy_left;
uint64_t dormancy_length;
bool dormancy_is_allowed;

static uint64_t busy_steps; /* in a row */
static uint64_t next_length = DORMANCY_SHORTEST;

bool dormancy_begin(uint64_t length, const struct initiator *only)
{
    for (const struct initiator *other = initiators; other; other = other->next) {
        if (other->is_ahead || other->finest.length > 0 || other->finest.is_searching ||
            (only && other != only && !other->is_device))
            return false;
    }
    if (dormancy_is_allowed)
        dormancy_length += dormancy_left = length;
    return dormancy_is_allowed;
}

void dormancy_note_step(bool follows_interaction)
{
    busy_steps = follows_interaction ? busy_steps + 1 : 0;
    if (busy_steps < DORMANCY_SHORTEST)
        return;
    busy_steps = 0;
    if (dormancy_begin(next_length, NULL))
        next_length = sf_min(2 * next_length, DORMANCY_LONGEST);
}

void dormancy_note_long_grant(void)
{
    busy_steps = 0;
    next_length = DORMANCY_SHORTEST;
}
