#include "preload/rehearsal/drift.h"

#include "preload/rehearsal/uncut.h"
#include "preload/rehearsal/words.h"

#define MAX_STRETCHES 5
#define CONFIRMATIONS 2
#define CALLS_BETWEEN_STRETCHES 3
#define MOST_DIFFERENCES 4096
/* An interrupt that is due may take more instructions than can be traced. */
#define UNTRACED_CALLS 4
#define TRACED_CALLS 4
#define MOST_OVERSHOOT 64

struct differences {
    size_t count;
    uint64_t output;
};

static struct drift_scratch *shared;
static const struct drift *traced;

static bool read_in_each_play(uintptr_t address, uint32_t values[DRIFT_PLAYS])
{
    for (size_t i = 0; i < DRIFT_PLAYS; i++) {
        const uint32_t *const word = image_word(&shared->ends[i].image, address);
        if (!word)
            return false;
        values[i] = *word;
    }
    return true;
}

static int32_t growth_per_call(const uint32_t values[DRIFT_PLAYS])
{
    const struct stretch_end *const ends = shared->ends;
    const int32_t first_calls =
        (int32_t)(ends[IN_THREE].counts.grants - ends[IN_TWO].counts.grants);
    const uint32_t all_calls = (uint32_t)(ends[IN_FOUR].counts.grants - ends[IN_TWO].counts.grants);
    if (first_calls <= 0)
        return 0;
    const int32_t growth = (int32_t)(values[IN_THREE] - values[IN_TWO]) / first_calls;
    return values[IN_TWO] + (uint32_t)growth * all_calls == values[IN_FOUR] ? growth : 0;
}

/* Whether a word has gained or lost the full length with each further call, but for overshoots. */
static bool is_about(uint32_t change, enum drift_play which, uint64_t asked)
{
    const uint32_t sum = (uint32_t)(asked * (shared->ends[which].counts.grants -
                                             shared->ends[IN_TWO].counts.grants));
    const uint32_t slack = (uint32_t)sf_min(asked / 16, MOST_OVERSHOOT);
    return sum != 0 && (change - sum + slack <= 2 * slack || change + sum + slack <= 2 * slack);
}

/* Where an event came, the simulator's state is bound to differ, and only counts can be judged. */
static bool drifts(uintptr_t address, uint64_t asked, bool is_quiet, struct drift_word *word)
{
    uint32_t values[DRIFT_PLAYS];
    if (!read_in_each_play(address, values) || values[IN_TWO] != values[IN_TWO_AGAIN] ||
        (values[IN_FOUR] == values[IN_TWO] && is_quiet) || values[IN_FOUR] == values[IN_THREE] ||
        words_pointer_at(&shared->ends[IN_TWO].image, address))
        return false;
    const int32_t growth = growth_per_call(values);
    const bool only_counts = (growth != 0 || !is_quiet) && values[HALF_IN_TWO] == values[IN_TWO];
    *word = (struct drift_word){address, growth, HARM_NONE};
    if (is_about(values[IN_THREE] - values[IN_TWO], IN_THREE, asked) &&
        is_about(values[IN_FOUR] - values[IN_TWO], IN_FOUR, asked))
        word->harm = HARM_ADDS_ASKED;
    else if (!only_counts && is_quiet && words_is_central(address))
        word->harm = HARM_IS_STATE;
    return word->harm != HARM_NONE || only_counts || (growth != 0 && is_quiet);
}

static bool has_word(const struct drift *drift, uintptr_t address)
{
    for (size_t i = 0; i < drift->count; i++) {
        if (drift->words[i].address == address)
            return true;
    }
    return false;
}

static void visit_differences(bool (*visit)(uintptr_t address, void *context), void *context)
{
    (void)words_visit_differences(&shared->ends[IN_TWO], &shared->ends[IN_THREE], visit, context);
}

/* The end of a stream's buffer lies in the C library's data or on the heap. */
static bool count_difference(uintptr_t address, void *context)
{
    struct differences *const differences = context;
    const uint64_t one = words_pointer_at(&shared->ends[IN_TWO].image, address);
    const uint64_t growth =
        one ? words_pointer_at(&shared->ends[IN_THREE].image, address) - one : 0;
    differences->output += growth < SF_PAGE && !play_is_local(address) ? growth : 0;
    return ++differences->count == MOST_DIFFERENCES;
}

static bool count_if_global(uintptr_t address, void *context)
{
    struct differences *const differences = context;
    differences->count += !play_is_local(address);
    return differences->count > 0;
}

struct collection {
    uint64_t asked;
    bool is_quiet;
    const struct drift *earlier; /* or NULL */
    struct drift found;
};

static bool collect(uintptr_t address, void *context)
{
    struct collection *const collection = context;
    struct drift *const found = &collection->found;
    if ((!collection->earlier || has_word(collection->earlier, address)) &&
        drifts(address, collection->asked, collection->is_quiet, &found->words[found->count]))
        found->count++;
    return found->count == DRIFT_MAX_WORDS;
}

static bool play_each(const struct manner *manner, struct stretch stretch, enum drift_play first,
                      enum drift_play last)
{
    for (enum drift_play which = first; which <= last; which++) {
        stretch.parts = which == IN_THREE ? 3 : which == IN_FOUR ? 4 : 2;
        stretch.is_half_as_long = which == HALF_IN_TWO;
        if (!stretch_play(manner, &stretch, &shared->ends[which]))
            return false;
    }
    return true;
}

static uint64_t grant_traced(uint64_t now, uint64_t wanted)
{
    (void)now;
    (void)wanted;
    if (play_counts->grants > UNTRACED_CALLS + TRACED_CALLS)
        stage_finish();
    if (play_counts->grants == UNTRACED_CALLS + 1) {
        flow_begin(&shared->flow);
        for (size_t i = 0; i < traced->count; i++)
            flow_mark(play_registers, traced->words[i].address, (unsigned)i + 1);
    }
    return 1;
}

/* A register or a slot on the stack that nothing reads holds a leftover. */
static void follow_words(const struct manner *manner, bool is_within_one_call, struct drift *drift)
{
    traced = drift;
    shared->flow = (struct flow_findings){0};
    (void)play_run(&(struct play){*manner, grant_traced, .cap = is_within_one_call ? SF_NEVER : 1});
    const size_t traced_bytes =
        play_counts->grants > UNTRACED_CALLS + 2 ? NEAR_STACK : offsetof(struct registers, kept);
    size_t kept = 0;
    for (size_t i = 0; i < drift->count; i++) {
        struct drift_word word = drift->words[i];
        if (word.harm == HARM_NONE && shared->flow.has_steered[i + 1])
            word.harm = HARM_STEERS;
        if (shared->flow.bytes_first_read[i + 1] > 0 ||
            word.address - (uintptr_t)play_registers >= traced_bytes)
            drift->words[kept++] = word;
    }
    drift->count = kept;
}

static void compare_with_uncut(const struct manner *manner, struct drift *drift)
{
    const struct uncut_findings found = uncut_compare(manner, shared->ends);
    const size_t known = drift->count;
    for (size_t i = 0; i < found.count && drift->count < DRIFT_MAX_WORDS; i++) {
        if (!has_word(drift, found.words[i]))
            drift->words[drift->count++] = (struct drift_word){found.words[i], 0, HARM_IS_STATE};
    }
    for (size_t i = 0; i < MANNER_MAX_CLOCKS; i++)
        drift->clocks[i] = found.clocks[i];
    if (drift->count > known)
        follow_words(manner, false, drift);
}

/* An interaction that is not hooked makes a difference too, but not in each stretch. */
void drift_find(const struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                struct drift *drift)
{
    static struct collection collection;
    const struct stretch_end *const ends = scratch->ends;
    const size_t stretches = stretch.is_brief ? 1 : MAX_STRETCHES;
    size_t confirmations = 0;
    shared = scratch;
    *drift = (struct drift){0};
    for (size_t i = 0; i < stretches && confirmations < CONFIRMATIONS; i++) {
        stretch.calls_before = CALLS_BETWEEN_STRETCHES * i;
        if (!play_each(manner, stretch, IN_TWO, IN_THREE))
            break;
        collection = (struct collection){stretch.asked, ends[IN_TWO].counts.events == 0,
                                         confirmations > 0 ? drift : NULL, .found.is_known = true};
        struct differences differences = {0, 0};
        visit_differences(count_difference, &differences);
        collection.found.output =
            differences.output + sf_sub(ends[IN_THREE].system_calls, ends[IN_TWO].system_calls);
        collection.found.has_event_per_call =
            ends[IN_THREE].counts.events - ends[IN_THREE].counts.stops >
            ends[IN_TWO].counts.events - ends[IN_TWO].counts.stops;
        collection.found.keeps_length =
            2 * ends[IN_TWO].counts.kept_lengths > ends[IN_TWO].counts.calls;
        if (differences.count > 0) {
            if (!collection.is_quiet && i + CONFIRMATIONS < stretches)
                continue;
            if (!play_each(manner, stretch, IN_FOUR, HALF_IN_TWO))
                break;
            visit_differences(collect, &collection);
        }
        *drift = collection.found;
        confirmations += drift->count > 0 ? 1 : CONFIRMATIONS;
    }
    if (drift->count > 0)
        follow_words(manner, stretch.is_within_one_call, drift);
    if (drift->is_known && !drift_harm(drift) && !stretch.is_brief)
        compare_with_uncut(manner, drift);
}

bool drift_ignores_length(const struct manner *manner, struct stretch stretch,
                          struct drift_scratch *scratch)
{
    struct differences differences = {0, 0};
    shared = scratch;
    stretch.parts = 2;
    if (!stretch_play(manner, &stretch, &scratch->ends[IN_TWO]))
        return true;
    stretch.is_half_as_long = true;
    if (stretch_play(manner, &stretch, &scratch->ends[IN_THREE]))
        visit_differences(count_if_global, &differences);
    return differences.count == 0;
}

const struct drift_word *drift_harm(const struct drift *drift)
{
    const struct drift_word *worst = NULL;
    for (size_t i = 0; i < drift->count; i++) {
        if (drift->words[i].harm > (worst ? worst->harm : HARM_NONE))
            worst = &drift->words[i];
    }
    return worst;
}
