#include "preload/functions/call.h"

#include "base/compiler.h"
#include "preload/functions/conditions.h"
#include "preload/functions/events.h"
#include "preload/functions/loop.h"
#include "preload/rehearsal/play.h"
#include "preload/stage/stepper.h"

/* A result that no caller looks at may be anything. */
#define LONGEST_OVERSHOOT 4096
#define REPEATS_OF_USUAL_CODE 8

static const void *find(const struct place *place, struct registers *registers)
{
    return place->text ? place_find(place, registers) : NULL;
}

/* A length below 0 is none, but a first one of all ones means no end. */
static uint64_t read_length(const struct hooked_call *call)
{
    const struct function *const function = call->function;
    const unsigned argument = function->subject.argument;
    uint64_t length = place_load(call->length_at, call->length_bytes);
    if (function->role == ROLE_OF_UNTIL) {
        const uint64_t now = call->clock_at ? place_read(&function->clock, call->clock_at) : length;
        const int64_t ahead = signed_low_bytes(
            length - now, (unsigned)sf_min(call->length_bytes, function->clock.bytes));
        return ahead > 0 ? (uint64_t)ahead : 0;
    }
    const struct type *const type = &function->subject.signature.arguments[argument - !!argument];
    const bool may_be_signed = call->length_bytes >= sizeof(int) &&
                               (!argument || type->is_signed || type->kind == TYPE_UNKNOWN);
    const int64_t value = signed_low_bytes(length, call->length_bytes);
    return may_be_signed && value < (loop.calls == 0 ? -1 : 0) && length != loop.asked ? 0 : length;
}

struct hooked_call call_read(const struct function *function, struct registers *registers,
                             struct manner *manner)
{
    const unsigned argument = function->subject.argument;
    struct hooked_call call = {
        function,
        registers,
        manner,
        argument ? hook_argument(registers, argument) : place_find(&function->quantum, registers),
        manner->length_bytes ? manner->length_bytes : sizeof(uint64_t),
        .clock_at = find(&function->clock, registers),
        .elapsed_at = find(&function->elapsed, registers),
    };
    call.written = call.length_at ? read_length(&call) : 0;
    return call;
}

static void call_original(const struct hooked_call *call)
{
    if (SF_UNLIKELY(play)) {
        play_counts->is_inside = true;
        stepper_resume();
    }
    hook_call_original(&call->function->hook, call->registers);
    if (SF_UNLIKELY(play)) {
        stepper_pause();
        play_counts->is_inside = false;
        if (play->on_result)
            play->on_result(call->registers->result);
    }
}

/* If the function leaves the register alone, its caller may keep a variable in it (-fipa-ra). */
static void call_for(const struct hooked_call *call, uint64_t length)
{
    const struct function *const function = call->function;
    const uint64_t before = place_load(call->length_at, call->length_bytes);
    const uint64_t value = function->role == ROLE_OF_UNTIL
                               ? place_read(&function->clock, call->clock_at) + length
                               : length;
    const bool is_kept = (!function->subject.argument && !call->manner->is_split) ||
                         manner_has_copy(call->manner, call->length_at);
    place_store(call->length_at, call->length_bytes, value);
    call_original(call);
    if (!is_kept &&
        place_load(call->length_at, call->length_bytes) == low_bytes(value, call->length_bytes))
        place_store(call->length_at, call->length_bytes, before);
}

/* A CPU may sleep for long. In pieces, the caller would not hear of each code. */
static bool is_unusual_code(struct manner *manner, int64_t code)
{
    manner->repeats = code == manner->latest_result ? manner->repeats + 1 : 0;
    manner->latest_result = code;
    if (manner->repeats == REPEATS_OF_USUAL_CODE && !manner->is_split)
        manner->usual_result = code;
    return code != manner->usual_result;
}

static uint64_t interpret_result(struct hooked_call *call, uint64_t length)
{
    struct manner *const manner = call->manner;
    const uint64_t word = call->registers->result;
    const int64_t result = manner_result(manner, word);
    if (manner->result == RESULT_CODE && !call->function->subject.may_split && length > 1 &&
        (uint64_t)result == length)
        manner->result = RESULT_RAN; /* it slept in the rehearsal */
    if (manner->result == RESULT_RAN && length > INT32_MAX && word <= length + LONGEST_OVERSHOOT)
        return word;
    if (manner->result == RESULT_RAN && result >= 0)
        return manner->is_result_used || (uint64_t)result <= length + LONGEST_OVERSHOOT
                   ? (uint64_t)result
                   : length;
    if (manner->result == RESULT_LEFT && result <= (int64_t)length && result > -LONGEST_OVERSHOOT)
        return length - (uint64_t)result;
    const bool is_signed = call->function->subject.signature.result.is_signed;
    call->has_stopped =
        manner->is_result_used && (manner->result == RESULT_CODE ? is_unusual_code(manner, result)
                                   : manner->result == RESULT_OTHER ? is_signed && result < 0
                                                                    : true);
    return length;
}

uint64_t call_run(struct hooked_call *call, uint64_t length)
{
    const struct function *const function = call->function;
    call_for(call, length);
    const uint64_t ran = interpret_result(call, length);
    conditions_look_again(function);
    if (SF_UNLIKELY(play))
        play_counts->stops += call->has_stopped;
    if (SF_UNLIKELY(call->has_stopped))
        events_note(function->subject.name);
    return call->elapsed_at && !place_is_argument(&function->elapsed)
               ? place_read(&function->elapsed, call->elapsed_at)
               : ran;
}

void call_advance(const struct hooked_call *call, uint64_t ran)
{
    loop.now = sf_add(loop.now, ran);
    if (call->clock_at && !place_is_argument(&call->function->clock))
        loop_read_clock(&call->function->clock, call->clock_at);
}
