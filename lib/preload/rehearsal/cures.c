#include "preload/rehearsal/cures.h"

#include "preload/rehearsal/sequel.h"
#include "preload/stage/regions.h"

#define MAX_CANDIDATES 12
#define STACK_BYTES 512
#define OBJECT_BYTES 4096
#define DATA_BYTES ((uint64_t)4 << 20)

enum {
    MARK_SUM = 1,
    MARK_COPY
};

static struct {
    uint32_t length;
    size_t count;
    size_t local_count; /* the first are in registers or on the stack */
    uint32_t *words[MAX_CANDIDATES];
} candidates;
static uintptr_t traced_sum;
static struct flow_findings *sum_flow;

static void add_candidates(uintptr_t from, uint64_t size, size_t stride)
{
    for (uintptr_t at = from; at < from + size && candidates.count < MAX_CANDIDATES; at += stride) {
        if ((at == from || at % SF_PAGE < stride) && !regions_is_mapped(at))
            return;
        bool is_new = *(const uint32_t *)at == candidates.length;
        for (size_t i = 0; i < candidates.count; i++)
            is_new &= candidates.words[i] != (uint32_t *)at;
        if (is_new)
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
static void find_candidates(uint64_t asked)
{
    struct registers *const registers = play_registers;
    candidates.length = (uint32_t)asked;
    candidates.count = 0;
    add_candidates((uintptr_t)registers->kept, sizeof registers->kept, sizeof(uint64_t));
    add_candidates((uintptr_t)registers->stack, STACK_BYTES, sizeof(uint32_t));
    add_candidates((uintptr_t)registers, offsetof(struct registers, stack), sizeof(uint64_t));
    candidates.local_count = candidates.count;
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

static uint64_t grant_once(uint64_t now, uint64_t wanted)
{
    (void)now;
    (void)wanted;
    if (play_counts->grants > 1)
        stage_finish();
    return 1;
}

/* The higher mark wins, so the sum has that of the copies once they are added to it. */
static void mark_sum(uint64_t result)
{
    (void)result;
    flow_begin(sum_flow);
    flow_mark(play_registers, traced_sum, MARK_SUM);
    for (size_t i = 0; i < MANNER_MAX_COPIES && play->manner.copies[i]; i++)
        flow_mark(play_registers, (uintptr_t)play->manner.copies[i], MARK_COPY);
}

/* Whether the caller adds before or after the call makes no difference to any later state but an
 * offset. The value at the first call tells, or else that nothing looks at it before it grows. */
static bool place_sum(struct manner *manner, const struct drift_word *word, struct stretch stretch,
                      size_t *early_count)
{
    traced_sum = word->address;
    *sum_flow = (struct flow_findings){0};
    (void)play_run(&(struct play){*manner, grant_once, .on_result = mark_sum});
    const unsigned bytes = sum_flow->bytes_first_read[MARK_SUM];
    const uint32_t first =
        *(const uint32_t *)word->address - (uint32_t)word->per_call * stretch.calls_since_first;
    if (bytes == 0 || first == 0)
        return true;
    if (first != stretch.asked || word->per_call < 0)
        return sum_flow->first_to_steer == MARK_COPY;
    if (*early_count == MANNER_MAX_COPIES)
        return false;
    manner->early_sums[(*early_count)++] =
        (struct early_sum){(void *)word->address, bytes > sizeof(uint32_t) ? 8 : 4};
    return true;
}

static bool place_sums(struct manner *manner, struct stretch stretch, const struct drift *sick)
{
    size_t early_count = 0;
    for (const struct drift_word *word = sick->words; word < sick->words + sick->count; word++) {
        if (word->harm == HARM_ADDS_ASKED && !place_sum(manner, word, stretch, &early_count))
            return false;
    }
    return true;
}

static bool cures(struct manner tried, struct manner *manner, struct stretch stretch,
                  struct drift_scratch *scratch, struct drift *drift)
{
    static struct drift left;
    drift_find(&tried, stretch, scratch, &left);
    if (!left.is_known || drift_harm(&left) ||
        (tried.copies[0] && !place_sums(&tried, stretch, drift)))
        return false;
    *manner = tried;
    *drift = left;
    return true;
}

static struct manner with_copies(const struct manner *manner, size_t first, size_t count)
{
    struct manner tried = *manner;
    tried.keeps_length = true;
    tried.scales_followers = false;
    size_t used = 0;
    while (used < MANNER_MAX_COPIES && tried.copies[used])
        used++;
    for (size_t i = 0; i < count && used < MANNER_MAX_COPIES; i++)
        tried.copies[used++] = candidates.words[first + i];
    return tried;
}

/* Each candidate alone, since another may hold the same number by chance; then several. */
static bool next_attempt(const struct manner *manner, size_t attempt, struct manner *tried)
{
    if (attempt < candidates.count)
        *tried = with_copies(manner, attempt, 1);
    else if (attempt == candidates.count && attempt > 1)
        *tried = with_copies(manner, 0, sf_max(candidates.local_count, 2));
    else
        return false;
    return true;
}

bool cures_find(struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                struct drift *drift)
{
    if (manner->result == RESULT_LEFT ||
        (manner->result == RESULT_CODE && manner->usual_result == 0)) {
        struct manner tried = *manner;
        tried.result = RESULT_LEFT;
        tried.adds_rest = true;
        if (cures(tried, manner, stretch, scratch, drift))
            return true;
    }
    if (drift_harm(drift)->harm != HARM_ADDS_ASKED || stretch.asked > INT32_MAX)
        return false;
    sum_flow = &scratch->flow;
    find_candidates(stretch.asked);
    struct manner tried;
    for (size_t i = 0; next_attempt(manner, i, &tried); i++) {
        if (cures(tried, manner, stretch, scratch, drift))
            return true;
    }
    return false;
}

bool cures_find_for_sequel(struct manner *manner, uint64_t asked, uint64_t length,
                           struct stretch_end *scratch)
{
    find_candidates(asked);
    struct manner tried;
    for (size_t i = 0; next_attempt(manner, i, &tried); i++) {
        if (!sequel_find_sum(&tried, asked, length, scratch) && scratch->registers) {
            *manner = tried;
            return true;
        }
    }
    return false;
}
