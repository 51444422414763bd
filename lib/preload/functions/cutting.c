#include "preload/functions/cutting.h"

#include "preload/functions/call.h"
#include "preload/functions/conditions.h"
#include "preload/functions/doubts.h"
#include "preload/functions/events.h"
#include "preload/functions/leaps.h"
#include "preload/functions/loop.h"
#include "preload/functions/sites.h"
#include "preload/functions/turns.h"
#include "preload/rehearsal/play.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/stage/stepper.h"

/* The frame of the hook that is handing out time. A step inside a step is part of it. A frame that
 * is no deeper shows that the outer one was left by an exception or a longjmp. */
static SF_THREAD uintptr_t outer_frame;

static struct {
    uint64_t quantum_until; /* where the simulator's own quantum ends */
    uint64_t left_behind;   /* the length that the caller's copies were given, or 0 */
    uint64_t told_elapsed;  /* the time that pieces were told of before the caller could */
    bool has_stopped_early;
    int64_t stop_code;
} latest;

static void advance(const struct hooked_call *call, uint64_t ran)
{
    loop.now = sf_add(loop.now, ran);
    if (call->clock_at && !place_is_argument(&call->function->clock))
        loop_read_clock(&call->function->clock, call->clock_at);
}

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

static void call_in_pieces(struct hooked_call *call, uint64_t asked, bool is_coupled)
{
    const struct function *const function = call->function;
    struct registers *const registers = call->registers;
    const struct registers arguments = *registers;
    const struct manner *const manner = call->manner;
    const bool counts = manner->result == RESULT_RAN;
    if (asked > INT64_MAX / 2 && !play)
        status_fail("'%s' was asked to run without end, so it cannot be called in pieces; use "
                    "--slice if it returns how far it ran, or name a function that it calls",
                    function->subject.name);
    turns_end();
    uint64_t done = 0;
    for (uint64_t last = 0;;) {
        const uint64_t length = loop_grant(asked - done, is_coupled);
        set_times_of_piece(call, done, last);
        const uint64_t ran = call_run(call, length);
        const bool is_early =
            ran < length && manner->is_result_used && manner->result != RESULT_OTHER;
        advance(call, ran);
        last = is_early ? ran : counts ? sf_max(ran, length) : length;
        done += last;
        if (call->has_stopped || is_early || done >= asked || (play && done >= play->cap))
            break;
        *registers = arguments;
        is_coupled = conditions_look(function, registers);
    }
    latest.has_stopped_early = call->has_stopped && done < asked && !play;
    latest.stop_code = manner_result(manner, registers->result);
    if (counts && !call->has_stopped)
        registers->result = done;
    else if (manner->result == RESULT_LEFT && !call->has_stopped)
        registers->result = asked - done;
}

static void shorten_copies(const struct hooked_call *call, uint64_t length)
{
    const struct manner *const manner = call->manner;
    const struct place *const quantum = &call->function->quantum;
    void *const variable = quantum->text ? place_find(quantum, call->registers) : NULL;
    if (variable)
        place_store(variable, quantum->bytes, length);
    latest.left_behind = variable ? length : 0;
    if (manner_shorten_copies(manner, call->written, length, call->length_at))
        latest.left_behind = length;
    for (const struct derived_word *word = manner->derived;
         word < manner->derived + MANNER_MAX_COPIES && word->address; word++)
        place_store(word->address, word->bytes,
                    place_load(word->address, word->bytes) +
                        (uint64_t)(int64_t)word->factor * (length - call->written));
}

/* Where the simulator's own quanta would have ended, one still does, as its caller may count on it.
 */
static void call_once(struct hooked_call *call, uint64_t asked, bool is_coupled)
{
    if (loop.now >= latest.quantum_until || preload_is_plain || (play && !play->keeps_rounds))
        latest.quantum_until = sf_add(loop.now, asked);
    const uint64_t length = loop_grant(sf_min(asked, latest.quantum_until - loop.now), is_coupled);
    turns_begin(call->function, call->registers, call->manner, asked, length);
    leaps_note_call(length < asked && !play);
    shorten_copies(call, length);
    const uint64_t ran = call_run(call, length);
    if (SF_UNLIKELY(call->has_stopped || ran == 0) && length < asked &&
        sites_meet_odd_result(call->function, call->registers, call->manner, asked, length) &&
        manner_shorten_copies(call->manner, asked, length, NULL))
        latest.left_behind = length;
    advance(call, ran == 0 && call->manner->idles_for_length ? length : ran);
    if (call->manner->adds_rest && !call->has_stopped)
        call->registers->result += call->written - length;
}

static void follow(const struct function *function, struct registers *registers)
{
    struct manner manner = function == loop.function ? *loop.manner : sites_usual_manner(function);
    manner.copies[0] = NULL;
    struct hooked_call call = call_read(function, registers, &manner);
    if (call.written == 0) {
        hook_call_original(&function->hook, registers);
        return;
    }
    if (play) {
        play_counts->longest_follower = sf_max(play_counts->longest_follower, call.written);
    } else {
        const struct manner *const own = sites_find(function, registers);
        if (own && own->is_rehearsed && !own->has_followers)
            doubts_refuse_stranger(function);
    }
    const uint64_t length = turns_share(call.written);
    (void)call_run(&call, length);
    if (manner.adds_rest && !call.has_stopped)
        registers->result += call.written - length;
}

static uint64_t full_length(const struct hooked_call *call)
{
    const uint64_t raised = call->function->subject.raised_quantum;
    if (raised && (play || !call->manner->is_split))
        return raised;
    const bool is_ours = call->manner->keeps_length && call->written == latest.left_behind;
    if (is_ours && play)
        play_counts->kept_lengths++;
    return is_ours ? loop.asked : call->written;
}

static struct manner *find_manner(const struct function *function, struct registers *registers)
{
    struct manner *const known = sites_find(function, registers);
    if (known)
        return sites_check_again(function, registers, known);
    struct manner usual = sites_usual_manner(function);
    usual.is_split = false;
    const struct hooked_call call = call_read(function, registers, &usual);
    return sites_add(function, registers, full_length(&call));
}

static void lead(const struct function *function, struct registers *registers, bool is_coupled)
{
    if (SF_UNLIKELY(latest.has_stopped_early))
        doubts_refuse_going_on(function, latest.stop_code);
    struct hooked_call call = call_read(function, registers, find_manner(function, registers));
    if (call.written == 0) {
        hook_call_original(&function->hook, registers);
        return;
    }
    const uintptr_t leapt = leaps_look(call.manner, registers);
    if (SF_UNLIKELY(leapt))
        doubts_refuse_leap(function, registers, leapt);
    if (SF_UNLIKELY(!play && turns_meet_stranger(function, registers, call.manner)))
        doubts_refuse_stranger(function);
    if (call.clock_at)
        loop_read_clock(&function->clock, call.clock_at);
    loop.asked = full_length(&call);
    loop.function = function;
    loop.manner = call.manner;
    loop.registers = registers;
    if (SF_UNLIKELY(play)) {
        play_registers = registers;
        play_counts->calls++;
        if (play->on_call)
            play->on_call(&function->subject, loop.asked);
    }
    if (call.manner->is_split)
        call_in_pieces(&call, loop.asked, is_coupled);
    else
        call_once(&call, loop.asked, is_coupled);
}

bool cutting_cut_call(const struct function *function, struct registers *registers)
{
    if ((uintptr_t)registers < outer_frame)
        return true;
    outer_frame = (uintptr_t)registers;
    if (SF_UNLIKELY(play))
        stepper_pause();
    const bool is_coupled = conditions_look(function, registers);
    events_are_outside = false;
    if (turns_follow(function, registers))
        follow(function, registers);
    else
        lead(function, registers, is_coupled);
    events_are_outside = loop.manner && loop.manner->is_split && loop.manner->is_played;
    outer_frame = 0;
    if (SF_UNLIKELY(play))
        stepper_resume();
    return false;
}

bool cutting_cut_result(const struct function *function, struct registers *registers)
{
    const struct type *const type = &function->subject.signature.result;
    const bool is_coupled = conditions_look(function, registers);
    if (function->clock.text && place_find(&function->clock, registers))
        loop_read_clock(&function->clock, place_find(&function->clock, registers));
    hook_call_original(&function->hook, registers);
    const uint64_t raised = function->subject.raised_quantum;
    const uint64_t own = low_bytes(registers->result, type->bytes ? (unsigned)type->bytes : 8);
    if ((int64_t)own > 0 && own >> 16 != 0xffff) { /* nor a negative int */
        registers->result = loop_grant(raised ? raised : own, is_coupled);
        loop.now = sf_add(loop.now, registers->result);
    }
    return false;
}
