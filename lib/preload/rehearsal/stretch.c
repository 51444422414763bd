#include "preload/rehearsal/stretch.h"

/* Each of 2, 3 and 4 divides it, and half of it too. */
#define UNIT 12
#define MOST_UNITS 20
#define SHORTEST_STRIDE 128
#define LONGEST_STRIDE 2048
#define SINGLE_TICKS 2
#define MOST_GRANTS 512

static struct stretch wanted_stretch;
static struct stretch_end *result;
static struct {
    uint64_t start;
    uint64_t single_ticks;
    bool has_begun;
} progress;

/* A timer that has fallen behind fires with each call until it has caught up. */
uint64_t stretch_stride(const struct manner *manner, uint64_t asked)
{
    const uint64_t safe = manner->event_gap ? manner->event_gap / 2 : LONGEST_STRIDE;
    return sf_min(asked, sf_min(sf_max(safe, SHORTEST_STRIDE), LONGEST_STRIDE));
}

static uint64_t length_of_stretch(void)
{
    const uint64_t length = UNIT * sf_min(wanted_stretch.asked / STRETCH_LEAST_ASKED, MOST_UNITS);
    return wanted_stretch.is_half_as_long ? length / 2 : length;
}

void stretch_finish(struct stretch_end *end)
{
    end->counts = *play_counts;
    end->system_calls = stage_tally->system_calls;
    end->registers = image_take(&end->image) ? play_registers : NULL;
    stage_finish();
}

/* In pieces, the caller has to get the same calls whatever `parts` is: the stretch, and two ticks.
 */
static void cap_call(const struct subject *subject, uint64_t asked)
{
    (void)subject;
    const uint64_t call = play_counts->calls;
    if (wanted_stretch.is_within_one_call)
        play->cap = SF_NEVER;
    else if (call <= wanted_stretch.calls_before)
        play->cap = stretch_stride(&play->manner, asked);
    else
        play->cap = progress.has_begun && progress.single_ticks > 0 ? 1 : length_of_stretch();
}

static uint64_t next_length(uint64_t now)
{
    if (play_counts->grants <= wanted_stretch.calls_before)
        return stretch_stride(&play->manner, wanted_stretch.asked);
    if (!progress.has_begun) {
        progress.has_begun = true;
        progress.start = now;
        play_counts->events = play_counts->stops = 0;
    }
    const uint64_t part = length_of_stretch() / wanted_stretch.parts;
    if (now - progress.start < length_of_stretch())
        return part - (now - progress.start) % part;
    if (progress.single_ticks++ == SINGLE_TICKS)
        stretch_finish(result);
    if (!wanted_stretch.is_within_one_call)
        play->cap = 1;
    return 1;
}

static uint64_t grant(uint64_t now, uint64_t wanted)
{
    if (play_counts->grants > MOST_GRANTS + wanted_stretch.calls_before)
        stage_finish();
    return sf_min(next_length(now), wanted);
}

bool stretch_play(const struct manner *manner, const struct stretch *stretch,
                  struct stretch_end *end)
{
    wanted_stretch = *stretch;
    result = end;
    end->registers = NULL;
    return play_run(&(struct play){*manner, grant, .on_call = cap_call}) == STAGE_FINISHED &&
           end->registers;
}

static void finish_at_entry(struct registers *registers)
{
    play_registers = registers;
    stretch_finish(result);
}

bool stretch_play_to_next_call(struct play script, struct stretch_end *end)
{
    script.on_entry = finish_at_entry;
    result = end;
    end->registers = NULL;
    (void)play_run(&script);
    return end->registers;
}
