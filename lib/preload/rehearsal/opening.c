#include "preload/rehearsal/opening.h"

#include "preload/rehearsal/play.h"

/* So that what the first call leaves behind is gone. */
#define TICKS_AFTER 3

static const struct manner *later;
static struct holders_scratch *shared;

static void enter_loop(struct registers *registers)
{
    (void)registers;
    play->manner = *later;
}

static uint64_t grant(uint64_t now, uint64_t wanted)
{
    (void)now;
    if (play_counts->grants <= 1 + TICKS_AFTER)
        return play_counts->grants == 1 ? sf_min(wanted, play->cap) : 1;
    for (size_t i = 0; i < MANNER_MAX_CLOCKS && later->clocks[i].address; i++)
        shared->values[i] = clock_word_read(&later->clocks[i]) - (uint32_t)play_counts->ticks;
    stage_finish();
}

static bool play_opening(const struct manner *first, uint64_t length)
{
    return play_run(&(struct play){*first, grant, .on_entry = enter_loop, .cap = length}) ==
           STAGE_FINISHED;
}

static uintptr_t find_wrong_clock(const struct manner *first, const struct holders_scratch *uncut)
{
    const bool has_arrived = play_opening(first, 1);
    for (size_t i = 0; i < MANNER_MAX_CLOCKS && later->clocks[i].address; i++) {
        if (!has_arrived || shared->values[i] != uncut->values[i])
            return (uintptr_t)later->clocks[i].address;
    }
    return 0;
}

uintptr_t opening_fit(struct manner *first, const struct manner *loop,
                      struct holders_scratch *scratch)
{
    later = loop;
    shared = scratch;
    if (!loop->clocks[0].address || !play_opening(first, SF_NEVER))
        return 0;
    const struct holders_scratch uncut = *scratch;
    const uintptr_t wrong = find_wrong_clock(first, &uncut);
    const struct word_list *const candidates = holders_at_first();
    for (size_t i = 0; wrong && i < candidates->count; i++) {
        struct manner tried = *first;
        manner_add_copy(&tried, candidates->words[i]);
        if (!find_wrong_clock(&tried, &uncut)) {
            *first = tried;
            return 0;
        }
    }
    return wrong;
}
