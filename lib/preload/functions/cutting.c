#include "preload/functions/cutting.h"

#include "preload/functions/call.h"
#include "preload/functions/conditions.h"
#include "preload/functions/doubts.h"
#include "preload/functions/events.h"
#include "preload/functions/leaps.h"
#include "preload/functions/loop.h"
#include "preload/functions/pieces.h"
#include "preload/functions/sites.h"
#include "preload/functions/turns.h"
#include "preload/rehearsal/play.h"
#include "preload/services/settings.h"
#include "preload/stage/stepper.h"

/* The frame of the hook that is handing out time. A step inside a step is part of it. A frame that
 * is no deeper shows that the outer one was left by an exception or a longjmp. */
static SF_THREAD uintptr_t outer_frame;

static struct {
    uint64_t quantum_until; /* where the simulator's own quantum ends */
    uint64_t left_behind;   /* the length that the caller's copies were given, or 0 */
} latest;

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
    call_advance(call, ran == 0 && call->manner->idles_for_length ? length : ran);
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
    pieces_check_going_on(function);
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
        pieces_call(&call, loop.asked, is_coupled);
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
    turns_current = TURN_OF_NOBODY;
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
