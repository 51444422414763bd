#include "preload/rehearsal/director.h"

#include "preload/rehearsal/cures.h"
#include "preload/rehearsal/rounds.h"
#include "preload/rehearsal/sequel.h"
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
             (word->per_call == (int32_t)stretch_stride(verdict->habits.asked) &&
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
                              .calls_since_first = habits->is_brief ? 0 : WARMING_CALLS};
    stretch.is_within_one_call = habits->is_brief;
    if (rehearsed->is_a_guess && drift_ignores_length(&split, stretch, &shared->drift))
        stage_finish();
    stretch.is_within_one_call = false;
    if (!habits->is_brief || !rehearsed->may_split)
        drift_find(&shortened, stretch, &shared->drift, &shorter);
    if (drift_harm(&shorter))
        (void)cures_find(&shortened, stretch, &shared->drift, &shorter);
    const struct drift_word *const harm = drift_harm(&shorter);
    const bool will_do = shorter.is_known && !harm;
    const bool must_do =
        !rehearsed->may_split || habits->has_followers || rehearsed->raised_quantum;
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
        blame(habits->has_followers ? FAULT_OF_CPUS : FAULT_OF_CALLER, &shorter);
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

static uint64_t grant_to_warm(uint64_t now, uint64_t wanted)
{
    (void)now;
    return stretch_stride(wanted);
}

static void learn(void)
{
    struct verdict *const verdict = &shared->verdict;
    struct manner manner = verdict->manner;
    const struct habits habits = habits_learn(rehearsed, &manner, &shared->log);
    verdict->habits = habits;
    verdict->manner.length_bytes = manner.length_bytes;
    if (habits.asked < STRETCH_LEAST_ASKED)
        stage_finish();
    manner.is_split = rehearsed->may_split;
    verdict->manner = manner;
    if (habits.ignores_length || habits.ends_alike) {
        verdict->fault = habits.ends_alike ? FAULT_ENDS_ALIKE : FAULT_IGNORES_LENGTH;
        stage_finish();
    }
    if (habits.is_brief)
        judge();
    manner.is_split = false;
    play_in_person(&(struct play){manner, grant_to_warm, .on_entry = judge_when_warm});
}

static void find_round(void)
{
    (void)rounds_find(&shared->verdict.manner, &shared->round);
    stage_finish();
}

static void judge_sequel(void)
{
    struct verdict *const verdict = &shared->verdict;
    struct stretch_end *const scratch = shared->drift.ends;
    const uint64_t asked = verdict->habits.asked;
    const uintptr_t sum = sequel_find_sum(&verdict->manner, asked, length_before_sequel, scratch);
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
    return direct(subject, learn, verdict, &unused);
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
