#include "preload/rehearsal/habits.h"

#include "preload/rehearsal/followers.h"
#include "preload/rehearsal/play.h"
#include "preload/stage/regions.h"
#include "preload/stage/stepper.h"

#define LONGEST_PIECE 120
#define LONGEST_INSTRUCTION 256
#define FEW_CALLS 24
#define MANY_INSTRUCTIONS 5000
#define MAX_CPUS 64

enum {
    MARK_ARGUMENT = 1,
    MARK_RESULT
};

static const struct subject *learned;
static struct habits_log *logged;
static unsigned marked_argument;

static uint64_t grant_once(uint64_t now, uint64_t wanted)
{
    (void)now;
    if (play_counts->grants > 1)
        stage_finish();
    return sf_min(wanted, 2);
}

static uint64_t grant_and_mark_argument(uint64_t now, uint64_t wanted)
{
    flow_begin(&logged->flow);
    if (play_counts->grants == 1)
        flow_mark(play_registers, (uintptr_t)hook_argument(play_registers, marked_argument),
                  MARK_ARGUMENT);
    return grant_once(now, wanted);
}

static void stop_at_result(uint64_t word)
{
    (void)word;
    stage_finish();
}

/* By the function, at first; 0 if it leaves the argument alone. */
static unsigned bytes_read_of(unsigned argument, const struct manner *manner)
{
    marked_argument = argument;
    logged->flow = (struct flow_findings){0};
    (void)play_run(&(struct play){*manner, grant_and_mark_argument, .on_result = stop_at_result});
    return logged->flow.bytes_first_read[MARK_ARGUMENT];
}

static void mark_result(uint64_t word)
{
    (void)word;
    flow_begin(&logged->flow);
    flow_mark(play_registers, (uintptr_t)&play_registers->result, MARK_RESULT);
}

/* Without debug information, a value is as wide as the instruction that first reads it. */
static void learn_widths(struct manner *manner)
{
    const uint8_t *const read = logged->flow.bytes_first_read;
    const unsigned bytes = manner->length_bytes ? 0 : bytes_read_of(learned->argument, manner);
    if (bytes > 0)
        manner->length_bytes = bytes <= sizeof(int32_t) ? 4 : 8;
    logged->flow = (struct flow_findings){0};
    const enum type_kind kind = learned->signature.result.kind;
    if (kind != TYPE_UNKNOWN && kind != TYPE_INTEGER && kind != TYPE_POINTER)
        return;
    const enum stage_end end =
        play_run(&(struct play){*manner, grant_once, .on_result = mark_result, .cap = 2});
    manner->is_result_used =
        read[MARK_RESULT] > 0 || (end == STAGE_BROKE_OFF && !learned->may_split);
    manner->is_result_a_statistic = end == STAGE_FINISHED && !logged->flow.has_given_up &&
                                    !logged->flow.has_steered[MARK_RESULT];
    if (kind == TYPE_UNKNOWN && read[MARK_RESULT] > 0 && read[MARK_RESULT] < sizeof(int32_t))
        manner->result_bytes = read[MARK_RESULT];
}

/* A tick, a long piece, and a short one that differs from call to call. */
static void log_call(const struct subject *subject, uint64_t asked)
{
    if (logged->count == HABITS_MAX_CALLS)
        stage_finish();
    struct logged_call *const call = &logged->calls[logged->count];
    *call = (struct logged_call){
        subject, site_of(play_registers), .asked = asked,
        .lengths = {1, sf_max(1, sf_min(asked / 2, LONGEST_PIECE)), 1 + logged->count / 2 % 3}};
    for (size_t i = 0; i < HOOK_REGISTER_ARGUMENTS; i++)
        call->arguments[i] = (uint32_t)play_registers->arguments[i];
    play->cap = call->lengths[0] + call->lengths[1] + call->lengths[2];
    logged->count++;
}

static uint64_t grant_piece(uint64_t now, uint64_t wanted)
{
    struct logged_call *const call = &logged->calls[logged->count - 1];
    const size_t piece = sf_min(call->pieces, HABITS_PIECES - 1);
    call->starts[piece] = now;
    return call->lengths[piece] = sf_min(call->lengths[piece], wanted);
}

static void log_result(uint64_t word)
{
    struct logged_call *const call = &logged->calls[logged->count - 1];
    if (call->pieces < HABITS_PIECES)
        call->results[call->pieces++] = word;
}

static bool is_whole(const struct logged_call *call)
{
    return call->subject == learned && call->pieces == HABITS_PIECES;
}

static bool fits(enum result_kind kind, const struct logged_call *call, const struct manner *manner)
{
    int64_t results[HABITS_PIECES];
    for (size_t i = 0; i < HABITS_PIECES; i++)
        results[i] = manner_result(manner, call->results[i]);
    if (kind == RESULT_CODE)
        return results[0] == manner->usual_result && results[1] == results[0] &&
               results[2] == results[0];
    if (kind == RESULT_LEFT)
        return results[1] <= 0 && results[1] > -LONGEST_INSTRUCTION && manner->is_result_used;
    const bool is_a_sum = results[0] < results[1] && results[1] < results[2] &&
                          results[2] - results[1] <= (int64_t)call->lengths[1];
    const bool may_be_coarse = !learned->may_split && manner->is_result_used;
    return results[1] > (may_be_coarse ? 0 : results[0]) && results[0] >= 0 && !is_a_sum &&
           (uint64_t)results[1] <= 4 * call->lengths[1] + LONGEST_INSTRUCTION;
}

static bool mostly_fits(enum result_kind kind, const struct manner *manner)
{
    size_t calls = 0;
    size_t fitting = 0;
    for (size_t i = 0; i < logged->count; i++) {
        calls += is_whole(&logged->calls[i]);
        fitting += is_whole(&logged->calls[i]) && fits(kind, &logged->calls[i], manner);
    }
    return fitting > (kind == RESULT_CODE ? calls / 8 * 7 : calls / 2);
}

static void learn_result(struct manner *manner)
{
    static const enum result_kind kinds[] = {RESULT_CODE, RESULT_LEFT, RESULT_RAN};
    const enum type_kind type = learned->signature.result.kind;
    if (type != TYPE_UNKNOWN && type != TYPE_INTEGER && type != TYPE_POINTER)
        return;
    size_t middle = logged->count / 2;
    while (middle > 0 && !is_whole(&logged->calls[middle]))
        middle--;
    manner->usual_result = manner_result(manner, logged->calls[middle].results[0]);
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds && manner->result == RESULT_OTHER; i++)
        manner->result = mostly_fits(kinds[i], manner) ? kinds[i] : RESULT_OTHER;
    if (manner->result == RESULT_CODE && !manner->is_result_used)
        manner->result = RESULT_OTHER;
}

static void learn_step(struct manner *manner)
{
    uint64_t ticks = 0;
    uint64_t count = 0;
    for (const struct logged_call *call = logged->calls; call < logged->calls + logged->count;
         call++) {
        const int64_t result = manner_result(manner, call->results[0]);
        uint64_t step = call->starts[1] - call->starts[0];
        if (manner->result == RESULT_RAN || manner->result == RESULT_LEFT)
            step = (uint64_t)(manner->result == RESULT_RAN ? result : 1 - result);
        if (is_whole(call) && step <= LONGEST_INSTRUCTION) {
            ticks += step;
            count++;
        }
    }
    manner->step = count ? sf_max(1, (ticks + count - 1) / count) : 1;
}

static bool takes_turns(size_t argument)
{
    const struct logged_call *const calls = logged->calls;
    size_t period = 1;
    while (period < logged->count &&
           calls[period].arguments[argument] != calls[0].arguments[argument])
        period++;
    for (size_t i = period; i < logged->count; i++) {
        if (calls[i].arguments[argument] != calls[i - period].arguments[argument])
            return false;
    }
    return period > 1 && period <= MAX_CPUS && 3 * period <= logged->count;
}

/* A register that is no argument may hold anything, so only those before the length count then. */
static void learn_turns(struct manner *manner)
{
    const struct signature *const signature = &learned->signature;
    const size_t known =
        sf_min(sf_max(signature->count, learned->argument), HOOK_REGISTER_ARGUMENTS);
    for (size_t i = 0; i < known && !manner->cpu_argument && !learned->names_cpu; i++) {
        if (i + 1 != learned->argument && takes_turns(i))
            manner->cpu_argument = (unsigned)i + 1;
    }
    manner->has_followers = manner->cpu_argument || learned->names_cpu;
    for (size_t i = 1; i < logged->count; i++)
        manner->has_followers |= logged->calls[i].subject != learned;
}

/* One that grows by 1 counts the calls, which its caller is then seen to do. */
static bool grows(size_t argument)
{
    size_t leaps = 0;
    for (size_t i = 1; i < logged->count; i++) {
        const int32_t growth = (int32_t)(logged->calls[i].arguments[argument] -
                                         logged->calls[i - 1].arguments[argument]);
        if (growth < 0)
            return false;
        leaps += growth > 1;
    }
    return leaps > logged->count / 2;
}

static unsigned find_growing_argument(const struct manner *manner)
{
    const struct signature *const signature = &learned->signature;
    const unsigned count = signature->is_whole ? signature->count : HOOK_REGISTER_ARGUMENTS;
    for (unsigned i = 1; i <= sf_min(count, HOOK_REGISTER_ARGUMENTS) && learned->may_split; i++) {
        if (i != learned->argument && i != learned->clock_argument && grows(i - 1) &&
            !regions_is_mapped(play_registers->arguments[i - 1]) && bytes_read_of(i, manner) > 0)
            return i;
    }
    return 0;
}

bool habits_has_site(const struct habits *habits, struct site site)
{
    for (size_t i = 0; i < habits->site_count; i++) {
        if (site_equals(habits->sites[i], site))
            return true;
    }
    return false;
}

static void add_site(struct habits *habits, struct site site)
{
    if (!habits_has_site(habits, site) && habits->site_count < HABITS_MAX_SITES)
        habits->sites[habits->site_count++] = site;
}

/* Up to its last one; the program may go on in another loop. */
static size_t calls_of_loop(const struct habits *habits)
{
    size_t calls = logged->count;
    while (calls > 1 && !habits_has_site(habits, logged->calls[calls - 1].site))
        calls--;
    return calls;
}

/* A compiler may give some turns of a loop their own code. Any other early call is no part of it.
 */
static void learn_sites(struct habits *habits, const struct manner *manner)
{
    const struct logged_call *const loop = &logged->calls[sf_min(WARMING_CALLS, logged->count - 1)];
    add_site(habits, loop->site);
    const struct logged_call *const end = logged->calls + calls_of_loop(habits);
    for (const struct logged_call *call = logged->calls; call < end; call++) {
        if (call->subject == learned && call->site.stack == loop->site.stack &&
            call->asked == loop->asked)
            add_site(habits, call->site);
    }
    if (manner->has_followers)
        add_site(habits, logged->calls[0].site);
}

static void log_long_call(const struct subject *subject, uint64_t asked)
{
    log_call(subject, asked);
    play->cap = SF_NEVER;
}

static uint64_t grant_all(uint64_t now, uint64_t wanted)
{
    (void)now;
    if (play_counts->calls > FEW_CALLS)
        stage_finish();
    return wanted;
}

/* A program that has its work done after a few short calls is none of these. */
static bool ends_alike(const struct habits *habits, const struct manner *manner)
{
    const size_t calls = calls_of_loop(habits);
    const struct logged_call *const last = &logged->calls[calls - 1];
    if (!is_whole(last) || last->asked <= UINT64_C(2) * LONGEST_PIECE ||
        (manner->result != RESULT_OTHER && !fits(manner->result, last, manner)))
        return false;
    logged->count = 0;
    const enum stage_end end =
        play_run(&(struct play){*manner, grant_all, .on_call = log_long_call});
    return calls_of_loop(habits) == calls &&
           (logged->count > calls || (end == STAGE_EXITED && !play_counts->is_inside));
}

static uint64_t grant_a_few(uint64_t now, uint64_t wanted)
{
    (void)now;
    if (play_counts->calls > WARMING_CALLS + 1)
        stage_finish();
    return wanted;
}

/* A caller with a time of its own asks for ever more if its calls are cut. */
static void learn_from_whole_calls(struct habits *habits, struct manner *manner)
{
    const struct logged_call *const calls = logged->calls;
    struct play script = {*manner, grant_a_few, .on_call = log_long_call};
    script.manner.is_split = false;
    logged->count = 0;
    if (play_run(&script) != STAGE_FINISHED)
        return;
    manner->followers_quantum = play_counts->longest_follower;
    habits->asks_for_rest = habits->asked > calls[WARMING_CALLS].asked * 3 / 2;
    if (habits->asks_for_rest)
        habits->asked = calls[WARMING_CALLS].asked;
    habits->length_grows = !manner->is_until;
    const uint64_t growth = sf_sub(calls[1].asked, calls[0].asked);
    for (size_t i = 1; i < logged->count; i++)
        habits->length_grows &= calls[i].asked > calls[i - 1].asked + growth / 4 * 3 &&
                                calls[i].asked < calls[i - 1].asked + growth / 4 * 5;
}

static void count_instruction(const greg_t *registers)
{
    (void)registers;
    if (play_counts->is_inside && ++logged->instructions == MANY_INSTRUCTIONS)
        stage_finish();
}

static uint64_t grant_and_count(uint64_t now, uint64_t wanted)
{
    (void)now;
    if (play_counts->grants > WARMING_CALLS + 1)
        stage_finish();
    stepper_set(count_instruction);
    return sf_min(wanted, play->cap);
}

static uint64_t instructions_for(uint64_t length, const struct manner *manner)
{
    logged->instructions = 0;
    (void)play_run(&(struct play){*manner, grant_and_count, .cap = length});
    return logged->instructions;
}

/* Unlike one that only notes a length, as for a timer. */
static bool works_longer_for_more(const struct manner *manner, uint64_t asked)
{
    const uint64_t length = sf_min(asked, LONGEST_PIECE);
    const uint64_t longer = instructions_for(length, manner);
    return longer == MANY_INSTRUCTIONS || longer >= instructions_for(1, manner) + length;
}

struct habits habits_learn(const struct subject *subject, struct manner *manner,
                           struct habits_log *scratch)
{
    learned = subject;
    logged = scratch;
    logged->count = 0;
    manner->is_split = true;
    manner->result = RESULT_OTHER;
    manner->is_result_used = false;
    learn_widths(manner);
    struct play script = {*manner, grant_piece, .on_call = log_call, .on_result = log_result};
    script.manner.is_result_used = false; /* so that no result ends a call */
    const enum stage_end end = play_run(&script);
    const uint64_t gap = play_counts->events ? 1 + play_counts->ticks / play_counts->events : 0;
    struct habits habits = {0};
    if (logged->count == 0 || !is_whole(&logged->calls[0])) {
        learn_from_whole_calls(&habits, manner); /* a CPU may run away if its end is in the past */
        return habits;
    }
    if (subject->is_a_guess && (bytes_read_of(subject->argument, manner) == 0 ||
                                !works_longer_for_more(manner, logged->calls[0].asked)))
        return (struct habits){.is_a_bad_guess = true};

    habits.asked = habits.first_asked = logged->calls[0].asked;
    manner->event_gap = gap;
    const bool has_exited = end == STAGE_EXITED && !play_counts->is_inside;
    learn_result(manner);
    learn_step(manner);
    learn_turns(manner);
    learn_sites(&habits, manner);
    habits.is_brief = calls_of_loop(&habits) < FEW_CALLS;
    habits.growing_argument = find_growing_argument(manner);
    if (!manner->has_followers)
        habits.asked = logged->calls[sf_min(WARMING_CALLS, logged->count - 1)].asked;
    habits.ignores_length =
        manner->result == RESULT_CODE && (uint64_t)manner->usual_result == habits.asked;
    habits.ends_alike = habits.is_brief && (has_exited || calls_of_loop(&habits) < logged->count) &&
                        !subject->may_split && ends_alike(&habits, manner);
    if (!habits.is_brief || end == STAGE_BROKE_OFF)
        learn_from_whole_calls(&habits, manner);
    followers_learn(manner);
    return habits;
}
