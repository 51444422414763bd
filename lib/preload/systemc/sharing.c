#include "preload/systemc/sharing.h"

#include "contract/private.h"
#include "preload/services/start.h"
#include "preload/systemc/ties.h"

#include <inttypes.h>
#include <stdio.h>

#define ACCESSES_IN_INSTANT 32

bool sharing_is_possible;
uint64_t sharing_reported_at;
bool sharing_has_named_functions;
static uint64_t doubtful_ties;

/* The runtime begins to compare when it has two cores, so both are made before either runs ahead.
 */
bool sharing_consider(void)
{
    size_t count = 0;
    for (const struct initiator *initiator = initiators; initiator; initiator = initiator->next)
        count += !initiator->is_device;
    if (count < 2)
        return false;
    for (struct initiator *initiator = initiators; initiator; initiator = initiator->next)
        initiator->accesses = initiator->is_device ? NULL : preload_create_core();
    return sharing_is_possible = true;
}

void sharing_resume(struct initiator *initiator)
{
    if (!initiator->accesses)
        initiator->accesses = preload_create_core();
    const uint64_t now = *sc_kernel_now;
    initiator_reporting = initiator;
    sharing_reported_at = now;
    specfork_private_resume_turn(now, initiator->is_ahead ? initiator->grant.until : 0);
}

/* Which of two accesses in one instant comes first may be beyond any cut. */
static void look_for_tie(const struct initiator *initiator, struct sf_span bytes, bool is_write)
{
    static uint64_t instant;
    static size_t count;
    static struct access {
        const struct initiator *initiator;
        struct sf_span bytes;
        bool is_write;
    } accesses[ACCESSES_IN_INSTANT];
    count = instant == *sc_kernel_now ? count : 0;
    instant = *sc_kernel_now;
    for (const struct access *other = accesses; other < accesses + count; other++)
        doubtful_ties += other->initiator != initiator && (is_write || other->is_write) &&
                         sf_overlap(bytes, other->bytes) &&
                         ties_are_in_doubt(initiator, other->initiator);
    if (count < ACCESSES_IN_INSTANT)
        accesses[count++] = (struct access){initiator, bytes, is_write};
}

void sharing_report_news(struct initiator *initiator, uint64_t address, uint64_t length,
                         bool is_write)
{
    if (!initiator->is_ahead)
        look_for_tie(initiator, (struct sf_span){address, sf_add(address, length)}, is_write);
    specfork_access(initiator->accesses, address, length, interactions_time_of(initiator),
                    is_write);
}

void sharing_note_call(uint64_t address, uint64_t length, bool is_write)
{
    struct initiator *const initiator =
        sharing_is_possible && sc_kernel_owns_thread ? initiator_running() : NULL;
    if (!initiator)
        return;
    sharing_has_named_functions = initiator->shows_data = true;
    sharing_report(initiator, address, length, is_write);
}

bool sharing_has_rival(const struct initiator *initiator)
{
    for (const struct initiator *other = initiators; other; other = other->next) {
        if (other != initiator && initiator_is_cpu(other) &&
            sf_add(other->grant.until, other->quantum) > *sc_kernel_now)
            return true;
    }
    return false;
}

void sharing_warn(bool has_dmi)
{
    size_t count = 0;
    const struct initiator *unseen = NULL;
    for (const struct initiator *initiator = initiators; initiator; initiator = initiator->next) {
        count += initiator_is_cpu(initiator);
        unseen = initiator_is_cpu(initiator) && !initiator->shows_data ? initiator : unseen;
    }
    if (count < 2 || interactions_long_reach == 0)
        return;
    if (doubtful_ties > 0)
        (void)fprintf(stderr,
                      "specfork: %" PRIu64
                      " times, CPUs of one speed raced within one instant, and their "
                      "order in it may not be that of the unwrapped run; add --ties fixed for a "
                      "result that does not depend on the quanta\n",
                      doubtful_ties);
    if (has_dmi && !sharing_has_named_functions)
        (void)fprintf(stderr,
                      "specfork: %zu initiators ran ahead, and direct pointers (DMI) were granted; "
                      "what they tell each other through those is unseen, and not exact; add --dmi "
                      "deny, or name the functions that access memory with --read and --write\n",
                      count);
    else if (unseen)
        (void)fprintf(
            stderr,
            "specfork: %zu initiators ran ahead, and %s was not seen to use memory through "
            "a TLM socket; what they tell each other through plain memory is unseen, and "
            "not exact; name the functions that access it with --read and --write, or "
            "check with 'specfork verify'\n",
            count, initiator_name(unseen));
}
