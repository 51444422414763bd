#include "preload/functions/pieces.h"

#include "preload/functions/conditions.h"
#include "preload/functions/doubts.h"
#include "preload/functions/events.h"
#include "preload/functions/loop.h"
#include "preload/functions/turns.h"
#include "preload/rehearsal/play.h"
#include "preload/services/status.h"

static struct {
    uint64_t told_elapsed; /* the time that pieces were told of before the caller could */
    bool has_stopped_early;
    int64_t stop_code;
} latest;

/* An argument on the stack still has the value of the piece before. */
static void set_times_of_piece(const struct hooked_call *call, uint64_t done, uint64_t last)
{
    const struct function *const function = call->function;
    const unsigned clock = function->clock.argument;
    if (place_is_argument(&function->clock))
        *hook_argument(call->registers, clock) += clock > HOOK_REGISTER_ARGUMENTS ? last : done;
    if (!place_is_argument(&function->elapsed))
        return;
    uint64_t *const elapsed = hook_argument(call->registers, function->elapsed.argument);
    const uint64_t given = place_read(&function->elapsed, elapsed);
    *elapsed += (done == 0 ? sf_sub(given, latest.told_elapsed) : last) - given;
    latest.told_elapsed = done;
}

static uint64_t read_stop_flags(const struct manner *manner, const struct registers *registers)
{
    uint64_t digest = 0;
    for (const struct stop_flag *flag = manner->stops;
         flag < manner->stops + MANNER_MAX_STOPS && flag->bytes; flag++) {
        const uintptr_t base = flag->argument ? registers->arguments[flag->argument - 1] : 0;
        digest = digest * UINT32_MAX + place_load((const void *)(base + flag->offset), flag->bytes);
    }
    return digest;
}

/* Returns how much of the whole length it has used up. A result below the length ends the call for
 * a caller that goes by it. For any other it may only count the busy ticks. Then a clock tells, or
 * else single ticks do, of which each uses up one. */
static uint64_t run_piece(struct hooked_call *call, uint64_t length, uint64_t *ran, bool *is_early)
{
    const struct manner *const manner = call->manner;
    const uint64_t before = loop.now;
    *ran = call_run(call, length);
    const bool is_short = *ran < length && manner->is_result_used && manner->result != RESULT_OTHER;
    *is_early = is_short && !manner->is_result_a_statistic;
    call_advance(call, is_short && !*is_early ? length : *ran);
    if (*is_early)
        return *ran;
    if (!is_short)
        return manner->result == RESULT_RAN ? sf_max(*ran, length) : length;
    if (length > 1 && !call->clock_at)
        events_note(call->function->subject.name);
    return sf_max(1, loop.now - before);
}

void pieces_call(struct hooked_call *call, uint64_t asked, bool is_coupled)
{
    const struct function *const function = call->function;
    struct registers *const registers = call->registers;
    const struct registers arguments = *registers;
    const struct manner *const manner = call->manner;
    if (asked > INT64_MAX / 2 && !play)
        status_fail("'%s' was asked to run without end, so it cannot be called in pieces; use "
                    "--slice if it returns how far it ran, or name a function that it calls",
                    function->subject.name);
    turns_end();
    const uint64_t flags = read_stop_flags(manner, &arguments);
    uint64_t done = 0;
    uint64_t sum = 0;
    for (uint64_t last = 0, ran;;) {
        const uint64_t length = loop_grant(asked - done, is_coupled);
        bool is_early;
        set_times_of_piece(call, done, last);
        last = run_piece(call, length, &ran, &is_early);
        done += last;
        sum += ran;
        const bool is_flagged = read_stop_flags(manner, &arguments) != flags;
        if (SF_UNLIKELY(is_flagged))
            events_note(function->subject.name);
        if (call->has_stopped || is_early || is_flagged || done >= asked ||
            (play && done >= play->cap))
            break;
        *registers = arguments;
        is_coupled = conditions_look(function, registers);
    }
    latest.has_stopped_early = call->has_stopped && done < asked && !play;
    latest.stop_code = manner_result(manner, registers->result);
    if (manner->result == RESULT_RAN && !call->has_stopped)
        registers->result = sum;
    else if (manner->result == RESULT_LEFT && !call->has_stopped)
        registers->result = asked - done;
}

void pieces_check_going_on(const struct function *function)
{
    if (SF_UNLIKELY(latest.has_stopped_early))
        doubts_refuse_going_on(function, latest.stop_code);
}
