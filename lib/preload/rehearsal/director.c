#include "preload/rehearsal/director.h"

#include "preload/rehearsal/cures.h"
#include "preload/rehearsal/opening.h"
#include "preload/rehearsal/rounds.h"
#include "preload/rehearsal/sequel.h"
#include "preload/rehearsal/stops.h"
#include "preload/stage/regions.h"

static struct shared {
    struct verdict verdict;
    struct play_counts counts;
    uintptr_t round;
    union {
        struct habits_log log;
        struct drift_scratch drift;
    };
} * shared;
static const struct subject *rehearsed;
static uint64_t length_before_sequel;

static void blame(enum fault fault, const struct drift *drift)
{
    struct verdict *const verdict = &shared->verdict;
    const struct drift_word *const word = drift_harm(drift);
    for (const struct drift_word *other = word + 1; other < drift->words + drift->count; other++) {
        if (other->harm == word->harm && other->address > word->address + sizeof(uint32_t) &&
            other->address - (uintptr_t)play_registers >= sizeof *play_registers)
            verdict->another_word = other->address;
    }
    verdict->fault = fault;
    verdict->word = *word;
    for (unsigned i = HOOK_REGISTER_ARGUMENTS; i > 0 && fault == FAULT_OF_FUNCTION; i--) {
        if (i != rehearsed->argument && word->per_call > 1 && !rehearsed->names_elapsed &&
            (!rehearsed->signature.is_whole || i <= rehearsed->signature.count) &&
            (word->per_call == (int32_t)play_registers->arguments[i - 1] ||
             (word->per_call == (int32_t)stretch_stride(&verdict->manner, verdict->habits.asked) &&
              play_registers->arguments[i - 1] == verdict->habits.asked)))
            verdict->repeated_argument = i;
    }
}

static void accept(const struct manner *manner, const struct drift *drift)
{
    shared->verdict.manner = *manner;
    shared->verdict.manner.is_rehearsed = shared->verdict.is_judged = drift->is_known;
    if (drift->is_known)
        shared->verdict.manner.keeps_length = drift->keeps_length;
    for (size_t i = 0; i < MANNER_MAX_CLOCKS; i++)
        shared->verdict.manner.clocks[i] = drift->clocks[i];
    shared->verdict.manner.has_event_per_call = drift->has_event_per_call;
    if (manner->is_split)
        stops_find(rehearsed, &shared->verdict.manner, &shared->drift.flow);
    if (drift->count > 0)
        shared->verdict.word = drift->words[0];
}

static bool changes_no_more(const struct drift *one, const struct drift *other)
{
    return one->count <= other->count && one->output <= other->output;
}

/* Shorter calls couple the caller's code too, so they are better wherever they change no more. */
static void judge(void)
{
    static struct drift shorter;
    static struct drift pieces;
    const struct habits *const habits = &shared->verdict.habits;
    struct manner shortened = shared->verdict.manner;
    struct manner split = shortened;
    shortened.is_split = false;
    split.is_split = true;
    struct stretch stretch = {habits->asked,
                              .calls_since_first = habits->is_brief ? 0 : WARMING_CALLS,
                              .is_brief = habits->is_brief};
    stretch.is_within_one_call = habits->is_brief;
    if (rehearsed->is_a_guess && drift_ignores_length(&split, stretch, &shared->drift))
        stage_finish();
    stretch.is_within_one_call = false;
    if (!habits->is_brief || !rehearsed->may_split)
        cures_apply(&shortened, stretch, &shared->drift, &shorter);
    const struct drift_word *const harm = drift_harm(&shorter);
    const bool will_do = shorter.is_known && !harm;
    const bool must_do =
        !rehearsed->may_split || shortened.has_followers || rehearsed->raised_quantum;
    if (will_do ? must_do || changes_no_more(&shorter, &(struct drift){0})
                : !rehearsed->may_split && !harm) {
        accept(&shortened, &shorter);
        stage_finish();
    }
    stretch.is_within_one_call = habits->is_brief;
    drift_find(&split, stretch, &shared->drift, &pieces);
    if (will_do && (!pieces.is_known || drift_harm(&pieces) || habits->growing_argument ||
                    changes_no_more(&shorter, &pieces)))
        accept(&shortened, &shorter);
    else if (drift_harm(&pieces))
        blame(drift_ignores_length(&split, stretch, &shared->drift) ? FAULT_IGNORES_LENGTH
                                                                    : FAULT_OF_FUNCTION,
              &pieces);
    else if (harm && must_do)
        blame(shortened.has_followers ? FAULT_OF_CPUS : FAULT_OF_CALLER, &shorter);
    else if (habits->growing_argument)
        shared->verdict.fault = FAULT_STALE_ARGUMENT;
    else
        accept(&split, &pieces);
    stage_finish();
}

/* The first calls often do a reset, and write much memory. */
static void judge_when_warm(struct registers *registers)
{
    play_registers = registers;
    if (play_counts->calls == WARMING_CALLS)
        play_direct(judge);
}

/* The call that is judged has to ask for the usual length. */
static uint64_t grant_to_warm(uint64_t now, uint64_t wanted)
{
    (void)now;
    const bool is_felt = shared->verdict.habits.asks_for_rest || play_counts->kept_lengths > 0;
    return is_felt ? wanted : stretch_stride(&play->manner, wanted);
}

/* A call that only comes before the loop gets what was learned of the function alone. */
static struct manner manner_of_first(const struct verdict *verdict,
                                     const struct registers *registers)
{
    struct manner first = verdict->manner;
    if (habits_has_site(&verdict->habits, site_of(registers)))
        return first;
    first.is_split = rehearsed->may_split;
    first.is_played = first.is_rehearsed = first.adds_rest = false;
    for (size_t i = 0; i < MANNER_MAX_COPIES; i++)
        first.copies[i] = NULL;
    first.derived[0].address = NULL;
    first.clocks[0].address = NULL;
    first.keeps_length &= first.variable != NULL;
    return first;
}

static void judge_opening(void)
{
    struct verdict *const verdict = &shared->verdict;
    struct manner first = manner_of_first(verdict, play_registers);
    const uintptr_t wrong =
        first.is_split ? 0 : opening_fit(&first, &verdict->manner, &shared->drift.holders);
    first.is_split |= wrong && rehearsed->may_split;
    verdict->first = first;
    verdict->has_first = true;
    if (wrong && !first.is_split) {
        verdict->fault = FAULT_OF_OPENING;
        verdict->word = (struct drift_word){.address = wrong};
    }
}

static void learn(void)
{
    struct verdict *const verdict = &shared->verdict;
    struct manner manner = verdict->manner;
    const struct habits habits = habits_learn(rehearsed, &manner, &shared->log);
    verdict->habits = habits;
    verdict->manner.is_played = manner.is_played = habits.asked > 0;
    verdict->manner.length_bytes = manner.length_bytes;
    if (habits.asked < STRETCH_LEAST_ASKED && !habits.length_grows)
        stage_finish();
    manner.is_split = rehearsed->may_split;
    manner.quantum = rehearsed->raised_quantum ? 0 : habits.asked;
    verdict->manner = manner;
    verdict->fault = habits.length_grows     ? FAULT_IS_AN_END
                     : habits.ends_alike     ? FAULT_ENDS_ALIKE
                     : habits.ignores_length ? FAULT_IGNORES_LENGTH
                                             : FAULT_NONE;
    if (verdict->fault != FAULT_NONE)
        stage_finish();
    holders_note_first(&manner, habits.first_asked);
    if (habits.is_brief)
        judge();
    manner.is_split = false;
    (void)play_run(&(struct play){manner, grant_to_warm, .on_entry = judge_when_warm});
    if (verdict->is_judged && verdict->fault == FAULT_NONE &&
        !site_equals(site_of(play_registers), habits.sites[0]))
        judge_opening();
    stage_finish();
}

static void check_again(void)
{
    static struct drift drift;
    struct manner manner = shared->verdict.manner;
    const struct stretch stretch = {.asked = manner.quantum};
    manner.event_gap = 1;
    drift_find(&manner, stretch, &shared->drift, &drift);
    if (drift_harm(&drift))
        blame(FAULT_OF_CALLER, &drift);
    if (drift.has_event_per_call && !manner.has_event_per_call && !manner.is_split) {
        cures_apply(&manner, stretch, &shared->drift, &drift);
        if (drift.is_known && !drift.has_event_per_call)
            shared->verdict.fault = FAULT_OF_DEVICE;
    }
    stage_finish();
}

static void find_round(void)
{
    (void)rounds_find(&shared->verdict.manner, &shared->round);
    stage_finish();
}

static void judge_sequel(void)
{
    struct verdict *const verdict = &shared->verdict;
    struct drift_scratch *const scratch = &shared->drift;
    const uint64_t asked = verdict->habits.asked;
    const uintptr_t sum =
        sequel_find_sum(&verdict->manner, asked, length_before_sequel, scratch->ends);
    verdict->word = (struct drift_word){sum, (int32_t)asked, HARM_ADDS_ASKED};
    if (sum && !cures_find_for_sequel(&verdict->manner, asked, length_before_sequel, scratch))
        verdict->fault = FAULT_OF_CALLER;
    stage_finish();
}

static bool direct(const struct subject *subject, void (*work)(void), struct verdict *verdict,
                   uintptr_t *round)
{
    shared = stage_open(sizeof *shared);
    if (!shared)
        return true;
    rehearsed = subject;
    shared->verdict = *verdict;
    play_counts = &shared->counts;
    regions_find(subject->address);
    if (stage_fork()) {
        play_direct(work);
        return false;
    }
    *verdict = shared->verdict;
    *round = shared->round;
    stage_close();
    return true;
}

bool director_rehearse(const struct subject *subject, struct registers *registers,
                       struct verdict *verdict)
{
    uintptr_t unused;
    play_registers = registers;
    rehearsed = subject;
    if (!direct(subject, learn, verdict, &unused))
        return false;
    if (!verdict->has_first)
        verdict->first = manner_of_first(verdict, registers);
    return true;
}

bool director_check_again(const struct subject *subject, struct registers *registers,
                          struct verdict *verdict)
{
    uintptr_t unused;
    play_registers = registers;
    return direct(subject, check_again, verdict, &unused);
}

bool director_play_sequel(const struct subject *subject, struct registers *registers,
                          uint64_t length, struct verdict *verdict)
{
    uintptr_t unused;
    play_registers = registers;
    length_before_sequel = length;
    return direct(subject, judge_sequel, verdict, &unused);
}

bool director_find_round(const struct subject *subject, const struct manner *manner,
                         uintptr_t *code)
{
    static struct verdict verdict;
    verdict.manner = *manner;
    *code = 0;
    return direct(subject, find_round, &verdict, code);
}
