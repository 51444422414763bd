#include "preload/systemc/finest.h"

#include "preload/services/settings.h"
#include "preload/services/status.h"

/* A model may do this much in no time, and then go on by itself. */
#define PATIENCE 1024

uint64_t finest_least;

void finest_configure(uint64_t least)
{
    finest_least =
        preload_read_time("SPECFORK_FINEST_QUANTUM", sc_kernel_ticks_per_second(), least);
}

/* 1, 2, 4, 5, 10, 20: round numbers, and the first that holds one cycle never holds two. */
static uint64_t next_length(uint64_t length)
{
    uint64_t digit = length;
    while (digit >= 10)
        digit /= 10;
    return length == 0 ? 1 : digit == 4 ? length / 4 * 5 : sf_mul(length, 2);
}

void finest_note_stall(struct initiator *initiator)
{
    struct finest *const finest = &initiator->finest;
    if (++finest->stalls < PATIENCE)
        return;
    finest->stalls = 0;
    finest->is_searching = true;
    finest->length = sf_min(next_length(sf_max(finest->length, finest_least)), initiator->quantum);
}

/* It waits for as long as it is told, so it would never get anywhere. */
static void stop_crawling(struct initiator *initiator)
{
    uint64_t shortest = SF_NEVER;
    for (const struct initiator *other = initiators; other; other = other->next) {
        if (other->pace.typical > 1)
            shortest = sf_min(shortest, other->pace.typical);
    }
    if (shortest == SF_NEVER)
        status_fail("the process %s waits for exactly the quantum that it is given, so its cycle "
                    "cannot be found; name it, as with --finest-quantum 10ns",
                    initiator_name(initiator));
    initiator->finest.length = shortest;
}

/* A long burst of work in no time looks like a stall too, but it does not end alike twice. */
static void end_search(struct finest *finest, uint64_t step)
{
    const uint64_t found = sf_min(finest->length, step);
    finest->length = found == finest->found ? found : 0;
    finest->found = found;
    finest->is_searching = false;
}

void finest_note_step_slowly(struct initiator *initiator, uint64_t step)
{
    struct finest *const finest = &initiator->finest;
    const bool is_crawl = step == 1 && initiator->shown == 1 && initiators_margin > MARGIN_NS;
    if (finest->is_searching)
        end_search(finest, step);
    if (is_crawl && initiator->pace.longest <= 1 && ++finest->crawls == PATIENCE)
        stop_crawling(initiator);
}
