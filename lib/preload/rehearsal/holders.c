#include "preload/rehearsal/holders.h"

#include "preload/rehearsal/play.h"
#include "preload/stage/regions.h"

#define STACK_BYTES 512
#define OBJECT_BYTES 4096
#define DATA_BYTES ((uint64_t)4 << 20)

static uint32_t length;
static struct word_list candidates;
static struct holders_scratch *shared;
static uint64_t calls_to_next;
static struct {
    struct site site;
    uint32_t length;
    struct word_list candidates;
} first;

static void add_candidates(uintptr_t from, uint64_t size, size_t stride)
{
    for (uintptr_t at = from; at < from + size && candidates.count < MAX_HOLDERS; at += stride) {
        if ((at == from || at % SF_PAGE < stride) && !regions_is_mapped(at))
            return;
        if (*(const uint32_t *)at == length && !word_list_has(&candidates, (uint32_t *)at) &&
            regions_is_writable(at))
            candidates.words[candidates.count++] = (uint32_t *)at;
    }
}

static void add_behind_pointers(const uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct region region = regions_at(words[i]);
        if (words[i] % sizeof(uint32_t) == 0 && region.owner == REGION_NOBODY)
            add_candidates(words[i], OBJECT_BYTES, sizeof(uint32_t));
    }
}

/* Every word near the call that holds the length. */
static void find_candidates(const struct manner *manner, uint64_t asked)
{
    struct registers *const registers = play_registers;
    length = (uint32_t)asked;
    candidates.count = 0;
    add_candidates((uintptr_t)manner->variable, 1, sizeof(uint32_t));
    add_candidates((uintptr_t)registers->kept, sizeof registers->kept, sizeof(uint64_t));
    add_candidates((uintptr_t)registers->stack, STACK_BYTES, sizeof(uint32_t));
    add_candidates((uintptr_t)registers->arguments, sizeof registers->arguments, sizeof(uint64_t));
    add_candidates((uintptr_t)&registers->r10, 2 * sizeof(uint64_t), sizeof(uint64_t));
    const struct region *region;
    for (size_t i = 0; (region = regions_get(i)); i++) {
        if (region->is_central && region->is_writable)
            add_candidates(region->range.from & ~(uintptr_t)3,
                           sf_min(region->range.until - region->range.from, DATA_BYTES),
                           sizeof(uint32_t));
    }
    add_behind_pointers(registers->kept, HOOK_KEPT_REGISTERS);
    add_behind_pointers(registers->arguments, 1);
}

void holders_note_first(const struct manner *manner, uint64_t asked)
{
    find_candidates(manner, asked);
    first.site = site_of(play_registers);
    first.length = length;
    first.candidates = candidates;
}

const struct word_list *holders_at_first(void)
{
    return &first.candidates;
}

bool holders_is_at_first_site(void)
{
    return site_equals(first.site, site_of(play_registers));
}

bool holders_came_too_late(const uint32_t *word)
{
    return first.length == length && holders_is_at_first_site() &&
           !word_list_has(&first.candidates, word);
}

/* Each candidate gets a number of its own, which then shows where its value goes. */
static uint32_t label_of(size_t candidate)
{
    return (uint32_t)(length > 2 * MAX_HOLDERS ? length - 1 - candidate : length + 1 + candidate);
}

static void label_candidates(uint64_t result)
{
    (void)result;
    for (size_t i = 0; i < candidates.count; i++)
        *candidates.words[i] = label_of(i);
    if (play)
        play->on_result = NULL;
}

static void read_labels(const struct subject *subject, uint64_t asked)
{
    (void)subject;
    if (play_counts->calls < calls_to_next)
        return;
    for (size_t i = 0; i < candidates.count; i++)
        shared->values[i] = *candidates.words[i];
    shared->next_length = asked;
    stage_finish();
}

static bool follow_labels(const struct manner *manner, bool is_at_end)
{
    struct play script = {*manner, play_grant_least, .on_call = read_labels};
    script.manner.keeps_length = false;
    calls_to_next = is_at_end ? 1 : 2;
    if (is_at_end)
        label_candidates(0);
    else
        script.on_result = label_candidates;
    const bool has_arrived = play_run(&script) == STAGE_FINISHED;
    for (size_t i = 0; i < candidates.count; i++)
        *candidates.words[i] = length;
    return has_arrived;
}

struct holders holders_find(const struct manner *manner, uint64_t asked, bool is_at_end,
                            struct holders_scratch *scratch)
{
    struct holders holders = {0};
    shared = scratch;
    find_candidates(manner, asked);
    if (candidates.count == 0 || !follow_labels(manner, is_at_end))
        return holders;
    for (size_t i = 0; i < candidates.count; i++) {
        uint32_t *const word = candidates.words[i];
        const bool is_kept = shared->values[i] == label_of(i);
        const bool is_length = shared->values[i] == shared->next_length;
        if (is_kept && is_length)
            holders.source = word;
        else if (is_kept)
            holders.bystanders.words[holders.bystanders.count++] = word;
        else if (is_length && !holders_came_too_late(word))
            holders.copies.words[holders.copies.count++] = word;
    }
    return holders;
}
