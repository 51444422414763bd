#include "pool/gauge.h"

#include "base/units.h"

#define BRIEF (2 * SF_US)
#define EPOCH (2 * SF_MS)
/* Threads take this long to wake. */
#define WARM_UP (500 * SF_US)
#define LEAST_ROUNDS 3
#define MOST_DOUBLINGS 7
/* Threads keep more host cores busy, so they have to save a tenth. */
#define PERCENT_TO_BEAT 90

__extension__ typedef unsigned __int128 wide;

bool gauge_is_brief(const struct gauge *gauge, uint64_t length)
{
    const struct gauge_epoch *const known =
        gauge->last_alone.ticks ? &gauge->last_alone : &gauge->last_kept;
    return length <= 1 || (wide)length * known->nanoseconds < (wide)BRIEF * known->ticks;
}

static bool threads_pay(const struct gauge_epoch *together, const struct gauge_epoch *alone)
{
    return (wide)together->nanoseconds * alone->ticks * 100 <
           (wide)alone->nanoseconds * together->ticks * PERCENT_TO_BEAT;
}

static void end_trial(struct gauge *gauge)
{
    const bool goes_alone = gauge->is_alone ? !threads_pay(&gauge->last_kept, &gauge->epoch)
                                            : !threads_pay(&gauge->epoch, &gauge->last_kept);
    const bool has_won = goes_alone == gauge->is_alone;
    gauge->doublings = has_won ? 0 : (unsigned)sf_min(gauge->doublings + 2, MOST_DOUBLINGS);
    gauge->is_alone = goes_alone;
    gauge->is_trial = false;
    gauge->epochs = 0;
}

void gauge_note(struct gauge *gauge, uint64_t length, uint64_t nanoseconds)
{
    struct gauge_epoch *const epoch = &gauge->epoch;
    if (gauge->warming < WARM_UP) {
        gauge->warming += gauge->is_alone ? WARM_UP : nanoseconds;
        return;
    }
    epoch->rounds++;
    epoch->ticks = sf_add(epoch->ticks, length);
    epoch->nanoseconds += nanoseconds;
    if (epoch->rounds < LEAST_ROUNDS || epoch->nanoseconds < (gauge->is_trial ? EPOCH / 4 : EPOCH))
        return;
    if (gauge->is_alone)
        gauge->last_alone = *epoch;
    const bool was_alone = gauge->is_alone;
    if (gauge->is_trial) {
        end_trial(gauge);
    } else {
        gauge->last_kept = *epoch;
        gauge->is_trial = ++gauge->epochs > 1U << gauge->doublings;
        gauge->is_alone ^= gauge->is_trial;
    }
    gauge->warming = gauge->is_alone == was_alone ? WARM_UP : 0;
    *epoch = (struct gauge_epoch){0};
}
