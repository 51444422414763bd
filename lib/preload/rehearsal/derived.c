#include "preload/rehearsal/derived.h"

#include "preload/rehearsal/words.h"
#include "preload/stage/regions.h"

/* By which the quantum is changed. Few other numbers are multiples of it. */
#define NUDGE 5
#define MOST_WORDS 16
#define HUGE_BITS 30

enum {
    MARK_WORD = 1,
    MARK_SOURCE
};

static struct {
    const struct word_list *sources;
    struct stretch stretch;
    struct drift_scratch *scratch;
    uint32_t quantum;
    uintptr_t traced;
    struct manner base;
    struct derivation found;
    size_t count;
    size_t traces;
} search;

static void set_sources(uint64_t result)
{
    (void)result;
    for (size_t i = 0; i < search.sources->count; i++)
        *search.sources->words[i] = search.quantum;
    play->on_result = NULL;
}

static bool play_turn(uint64_t quantum, struct stretch_end *end)
{
    search.quantum = (uint32_t)quantum;
    return stretch_play_to_next_call(
        (struct play){search.base, play_grant_least, .on_result = set_sources}, end);
}

/* The higher mark wins, so the word has that of the sources once they are added to it. */
static void mark_word(uint64_t result)
{
    (void)result;
    flow_begin(&search.scratch->flow);
    flow_mark(play_registers, search.traced, MARK_WORD);
    for (size_t i = 0; i < search.sources->count; i++)
        flow_mark(play_registers, (uintptr_t)search.sources->words[i], MARK_SOURCE);
    play->on_result = NULL;
}

static void stop_at_next(struct registers *registers)
{
    (void)registers;
    stage_finish();
}

static const struct flow_findings *trace(uintptr_t address)
{
    search.traced = address;
    search.scratch->flow = (struct flow_findings){0};
    (void)play_run(&(struct play){search.base, play_grant_least, .on_entry = stop_at_next,
                                  .on_result = mark_word});
    return &search.scratch->flow;
}

/* Whether the caller computes a word before a call or after the one before makes no difference to
 * any later state but an offset. Its value at the first call tells, or else that nothing looks at
 * it before it changes. Returns true to give up. */
static bool place_word(uintptr_t address, void *unused)
{
    (void)unused;
    const struct stretch_end *const ends = search.scratch->ends;
    const uint32_t next = *image_word(&ends[0].image, address);
    const int32_t change = (int32_t)(next - *image_word(&ends[1].image, address));
    const int32_t factor = change % NUDGE == 0 ? change / NUDGE : 0;
    const uint32_t asked = (uint32_t)search.stretch.asked;
    /* A compiler keeps what it has computed early out of memory. */
    if (!regions_is_mapped(address) ||
        !(factor ? words_is_central(address) : play_is_local(address)))
        return false;
    const uint32_t value = *(const uint32_t *)address;
    const uint32_t first = value - (next - value) * search.stretch.calls_since_first;
    const uint32_t *const word = (const uint32_t *)address;
    if ((first == 0 && holders_is_at_first_site()) || manner_has_copy(&search.base, word) ||
        word_list_has(search.sources, word) || (value == asked && holders_came_too_late(word)))
        return false;
    if (search.traces++ == MOST_WORDS)
        return true;
    const struct flow_findings *const flow = trace(address);
    const unsigned bytes = flow->bytes_first_read[MARK_WORD];
    if (bytes == 0)
        return flow->has_given_up;
    if (first != (uint32_t)factor * asked) {
        if (!flow->has_steered[MARK_WORD] && flow->has_steered[MARK_SOURCE])
            return false;
        /* After the call, a caller goes by the capped length, and not by the quantum. */
        if (!search.found.is_capped || factor == 0)
            return true;
    }
    if (search.count == MANNER_MAX_COPIES)
        return true;
    search.found.words[search.count++] =
        (struct derived_word){(void *)address, bytes > sizeof(uint32_t) ? 8 : 4, factor};
    return false;
}

static void note_next_length(const struct subject *subject, uint64_t asked)
{
    (void)subject;
    if (play_counts->calls == 1) {
        play_counts->events = 0;
        return;
    }
    search.scratch->holders.next_length = asked;
    stage_finish();
}

static void try_huge_quantum(struct derivation *found)
{
    const unsigned bytes = search.base.length_bytes;
    search.quantum =
        UINT32_C(1) << (bytes > 0 && bytes < sizeof(uint32_t) ? 8 * bytes - 2 : HUGE_BITS);
    const enum stage_end end = play_run(&(struct play){
        search.base, play_grant_least, .on_call = note_next_length, .on_result = set_sources});
    found->is_capped =
        end == STAGE_FINISHED && search.scratch->holders.next_length != search.quantum;
    found->runs_devices = end != STAGE_FINISHED || play_counts->events > 0;
}

struct derivation derived_find(const struct manner *manner, const struct word_list *sources,
                               struct stretch stretch, struct drift_scratch *scratch)
{
    struct stretch_end *const ends = scratch->ends;
    search.sources = sources;
    search.stretch = stretch;
    search.scratch = scratch;
    search.base = *manner;
    search.found = (struct derivation){0};
    search.count = search.traces = 0;
    try_huge_quantum(&search.found);
    search.found.is_certain = play_turn(stretch.asked, &ends[0]) &&
                              play_turn(stretch.asked - NUDGE, &ends[1]) &&
                              !words_visit_differences(&ends[0], &ends[1], place_word, NULL);
    return search.found;
}
