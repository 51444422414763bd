#include "preload/rehearsal/cures.h"

#include "preload/rehearsal/derived.h"
#include "preload/rehearsal/followers.h"
#include "preload/rehearsal/sequel.h"

/* A device that gets the full length may fire with each call and keep no trace of that. But a level
 * may be set in each call too, so such events are put up with if nothing else cures. */
static bool minds_events;

/* Most attempts share it, and it takes several plays. */
static struct {
    bool is_known;
    struct derivation found;
} of_source;

static bool is_sound(const struct drift *drift)
{
    return !drift_harm(drift) && !(minds_events && drift->has_event_per_call);
}

static void add_copies(struct manner *manner, const struct word_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        manner_add_copy(manner, list->words[i]);
}

/* The copies of a turn come first, since the source is best left alone: the caller may take the
 * least of it and another number. A bystander may hold the same number by chance, so it comes last,
 * and alone. `kept` gets the words that outlast a turn. */
static bool next_attempt(const struct holders *holders, size_t attempt, struct manner *tried,
                         struct word_list *kept)
{
    if (attempt >= (holders->source ? 2 + holders->bystanders.count : 1))
        return false;
    *kept = (struct word_list){holders->source != NULL, {holders->source}};
    if (attempt >= 2)
        kept->words[kept->count++] = holders->bystanders.words[attempt - 2];
    if (attempt > 0)
        add_copies(tried, kept);
    add_copies(tried, &holders->copies);
    tried->keeps_length |= attempt > 0;
    tried->has_local_source |= attempt > 0 && play_is_local((uintptr_t)holders->source);
    return true;
}

static bool cures(struct manner tried, struct manner *manner, struct stretch stretch,
                  struct drift_scratch *scratch, struct drift *drift)
{
    static struct drift left;
    followers_learn(&tried);
    drift_find(&tried, stretch, scratch, &left);
    if (!left.is_known || !is_sound(&left))
        return false;
    *manner = tried;
    *drift = left;
    return true;
}

/* A word that is overlooked goes by the length of the call before, which no play shows. Devices
 * that run before the call cannot be corrected, so their source has to be short already. But a
 * short source hides a cap. */
static bool adopt_derived(struct manner *tried, const struct derivation *found)
{
    for (size_t i = 0; i < MANNER_MAX_COPIES; i++)
        tried->derived[i] = found->words[i];
    if (tried->keeps_length)
        return found->is_certain && (!found->is_capped || tried->variable);
    return found->is_capped ? !found->runs_devices : !found->words[0].address;
}

static struct derivation derive(const struct manner *base, const struct word_list *kept,
                                struct stretch stretch, struct drift_scratch *scratch)
{
    if (kept->count == 0)
        return (struct derivation){.is_certain = true};
    if (kept->count > 1)
        return derived_find(base, kept, stretch, scratch);
    if (!of_source.is_known)
        of_source.found = derived_find(base, kept, stretch, scratch);
    of_source.is_known = true;
    return of_source.found;
}

static bool cure_by_holders(const struct holders *holders, size_t first, size_t last,
                            struct manner *manner, struct stretch stretch,
                            struct drift_scratch *scratch, struct drift *drift)
{
    struct manner base = *manner;
    add_copies(&base, &holders->copies);
    for (size_t i = first; i <= last; i++) {
        struct manner tried = *manner;
        struct word_list kept;
        if (!next_attempt(holders, i, &tried, &kept))
            break;
        const struct derivation found = derive(&base, &kept, stretch, scratch);
        if (adopt_derived(&tried, &found) && cures(tried, manner, stretch, scratch, drift))
            return true;
    }
    return false;
}

static bool outlasts_call(const struct word_list *copies)
{
    for (size_t i = 0; i < copies->count; i++) {
        if (!play_is_scratch((uintptr_t)copies->words[i]))
            return true;
    }
    return false;
}

/* Copies are shortened even if no play needs that, as the caller may go by them later. */
static bool find_cure(const struct holders *holders, struct manner *manner, struct stretch stretch,
                      struct drift_scratch *scratch, struct drift *drift)
{
    const bool tries_early = outlasts_call(&holders->copies) || manner->variable;
    if (tries_early && cure_by_holders(holders, 0, 0, manner, stretch, scratch, drift))
        return true;
    drift_find(manner, stretch, scratch, drift);
    struct manner tried = *manner;
    tried.adds_rest = manner->result == RESULT_LEFT ||
                      (manner->result == RESULT_CODE && manner->usual_result == 0);
    tried.result = RESULT_LEFT;
    return is_sound(drift) || (tried.adds_rest && cures(tried, manner, stretch, scratch, drift)) ||
           cure_by_holders(holders, tries_early, SIZE_MAX, manner, stretch, scratch, drift);
}

/* Where a CPU overshoots an end, a caller with a quantum of 1 would see the times between. */
void cures_apply(struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                 struct drift *drift)
{
    const bool may_shorten = stretch.asked <= INT32_MAX && !(manner->is_until && manner->step > 1);
    const struct holders holders =
        may_shorten ? holders_find(manner, stretch.asked, false, &scratch->holders)
                    : (struct holders){0};
    of_source.is_known = false;
    minds_events = true;
    if (find_cure(&holders, manner, stretch, scratch, drift) || !drift->has_event_per_call)
        return;
    minds_events = false;
    (void)find_cure(&holders, manner, stretch, scratch, drift);
}

bool cures_find_for_sequel(struct manner *manner, uint64_t asked, uint64_t length,
                           struct drift_scratch *scratch)
{
    const struct holders holders = holders_find(manner, asked, true, &scratch->holders);
    for (size_t i = 0;; i++) {
        struct manner tried = *manner;
        struct word_list kept;
        if (!next_attempt(&holders, i, &tried, &kept))
            return false;
        if (!sequel_find_sum(&tried, asked, length, scratch->ends) && scratch->ends->registers) {
            *manner = tried;
            return true;
        }
    }
}
