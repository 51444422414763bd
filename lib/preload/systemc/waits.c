#include "preload/systemc/waits.h"

#include "contract/private.h"
#include "preload/systemc/design.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/finest.h"
#include "preload/systemc/grants.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/obedience.h"
#include "preload/systemc/quanta.h"
#include "preload/systemc/steps.h"
#include "preload/systemc/time_reads.h"
#include "preload/systemc/updates.h"

/* A process with no keeper whose finest step is this many margins long polls, and is no CPU. */
#define MARGINS_OF_DEVICE 10

struct initiator *waits_syncing;
uint64_t waits_steps;

static void (*original_wait)(uint64_t *, void *);
static void (*original_next_trigger)(uint64_t *, void *);

static bool seems_to_poll(const struct initiator *initiator, uint64_t step)
{
    return !initiator->uses_keeper && !initiator->local_time.variable &&
           (quanta_are_kept || step / MARGINS_OF_DEVICE >= initiators_margin);
}

static void end_step(struct initiator *initiator, uint64_t step)
{
    if (SF_UNLIKELY(initiator->last_comparison))
        time_reads_note_step(initiator, step);
    if (SF_UNLIKELY(initiator->steps == FIRST_STEPS - 1))
        initiator->is_device = seems_to_poll(initiator, step);
    finest_note_step(initiator, step);
    pace_note_step(&initiator->pace, step, initiator->checks);
    initiator->steps++;
    if (SF_UNLIKELY(step > initiators_margin) && !initiator->is_device)
        obedience_check_step(initiator, step);
    else
        initiator->strays = 0;
    if (SF_UNLIKELY(initiator->grant.from != *sc_kernel_now) && !initiator->is_device)
        grants_note_unasked_step(initiator);
}

/* One step may reach beyond the grant, as it would in the coupled run. */
static void check_overshoot(struct initiator *initiator, uint64_t wake_up)
{
    const uint64_t overshoot = sf_sub(wake_up, initiator->grant.until);
    if (overshoot <= sf_max(initiators_margin, finest_cycle(initiator)) ||
        (initiator->pace.is_diligent && overshoot <= initiator->pace.longest))
        return;
    initiator_set_busy(initiator, wake_up);
    if (overshoot < initiator->quantum / 2)
        specfork_private_widen_lead(overshoot + initiators_margin);
    else
        interactions_note_past_action(initiator, &initiator->actions);
}

static void end_quantum(struct initiator *initiator, uint64_t delay)
{
    struct pace *const pace = &initiator->pace;
    const uint64_t inside = sf_min(delay, sf_sub(initiator->grant.until, *sc_kernel_now));
    const bool has_resumed = initiator->grant.from != *sc_kernel_now;
    if (pace_is_too_short(pace, delay, initiator->checks) ||
        (has_resumed && pace_is_too_long(pace, delay, initiator->checks)))
        interactions_note_past_action(initiator, &initiator->actions);
    pace_note_quantum(pace, delay, inside, initiator->checks);
    time_reads_note_quantum(initiator);
    if (pace->is_diligent)
        initiator->time_read = NULL; /* it came before the first check, so in the first step */
    check_overshoot(initiator, sf_add(*sc_kernel_now, delay));
    waits_steps = pace->has_checks ? initiator->checks : delay / sf_max(1, pace->latest);
}

/* Where the local time is unknown, it is what reaches the end of the grant. A wait that an event
 * can end is more often a sleep, so its checks must bear that out. */
static bool is_sync(const struct initiator *initiator, const uint64_t *delay, bool has_event)
{
    const uint64_t *const local = initiator->local_time.variable;
    const struct pace *const pace = &initiator->pace;
    if (local)
        return *delay == *local;
    if (has_event && (initiator->checks + (initiator->last_comparison != NULL) == 0 ||
                      (initiator->is_ahead && *delay > sf_mul(initiator->checks, pace->longest))))
        return false;
    const uint64_t slack = sf_max(pace->typical, initiators_margin);
    return !initiator->is_ahead ||
           sf_add(*sc_kernel_now, sf_add(*delay, slack)) >= initiator->grant.until;
}

static void end_activation(struct initiator *initiator)
{
    if (SF_UNLIKELY(initiator->time_read))
        interactions_note_past_action(initiator, initiator->time_read);
    initiator->time_read = NULL;
    initiator->checks = 0;
    initiator->is_running = false;
}

static inline void begin_wait(struct initiator *initiator)
{
    initiator->checks += keeper_checks;
    initiator->has_just_asked = false;
    updates_check(initiator);
    initiator->updates = NULL;
}

static bool has_asked(const struct initiator *initiator)
{
    return initiator->is_ahead || initiator->grant.from == *sc_kernel_now;
}

/* Any other wake-up cuts the quanta of the rest, as that of a device does. A timer or a DMA may
 * have a keeper too, but it synchronises without asking that. */
static bool resumes_as_cpu(const struct initiator *initiator, uint64_t delay)
{
    const uint64_t silence = sf_sub(*sc_kernel_now + delay, initiator->grant.until);
    if (silence >= sf_max(initiator->quantum, initiators_margin))
        return false;
    if (initiator_is_cpu(initiator))
        return true;
    if (!has_asked(initiator) || initiator->is_device || initiator->steps < FIRST_STEPS)
        return false;
    return !initiators->next ||
           (initiator->pace.typical <= initiators_margin && initiator->unused_grants == 0);
}

static void note_delay(struct initiator *initiator, uint64_t *delay, bool has_event)
{
    begin_wait(initiator);
    if (*delay == 0) {
        if (!initiator->is_ahead && keeper_checks > 0)
            pace_note_timeless_check(&initiator->pace);
        if (initiator->wake_up)
            initiator->wake_up->is_sync = true;
        return;
    }
    const bool synchronises = is_sync(initiator, delay, has_event);
    if (!synchronises)
        interactions_note_action(initiator, &initiator->actions);
    else if (initiator->is_ahead)
        end_quantum(initiator, *delay);
    else
        end_step(initiator, *delay);
    end_activation(initiator);
    initiator->local_time.candidate = delay;
    initiator->asked_before_waits = initiator->asked_before_waits << 1 | has_asked(initiator);
    waits_syncing = synchronises && resumes_as_cpu(initiator, *delay) ? initiator : NULL;
}

__attribute__((noinline)) static void note_wait(uint64_t *delay, bool has_event)
{
    struct initiator *const initiator = initiator_running();
    if (SF_UNLIKELY(preload_is_probed)) {
        steps_note_wait(delay);
        if (initiator && *delay)
            steps_note_wake_up(*sc_kernel_now + *delay);
    }
    if (SF_UNLIKELY(preload_is_plain))
        waits_syncing = *delay && !has_event ? initiator : NULL;
    else if (initiator)
        note_delay(initiator, delay, has_event);
    else
        obedience_check_stranger(delay);
    keeper_checks = 0;
}

static inline void note_wait_if_awake(uint64_t *delay, bool has_event)
{
    if (!dormancy_passes() && sc_kernel_now)
        note_wait(delay, has_event);
}

static void on_wait(uint64_t *delay, void *context)
{
    note_wait_if_awake(delay, false);
    original_wait(delay, context);
}

static void on_next_trigger(uint64_t *delay, void *context)
{
    note_wait_if_awake(delay, false);
    original_next_trigger(delay, context);
}

void waits_attach(void)
{
    if (sc_kernel_has(SC_WAIT_TIME))
        SC_REPLACE(SC_WAIT_TIME, on_wait, original_wait);
    if (sc_kernel_has(SC_NEXT_TRIGGER_TIME))
        SC_REPLACE(SC_NEXT_TRIGGER_TIME, on_next_trigger, original_next_trigger);
}

void waits_note_timeout(uint64_t *delay)
{
    note_wait_if_awake(delay, true);
}

void waits_note_sleep(void)
{
    struct initiator *const initiator = dormancy_passes() ? NULL : initiator_running();
    if (initiator) {
        uint64_t *const local = initiator->local_time.variable;
        interactions_note_action(initiator, &initiator->actions);
        begin_wait(initiator);
        end_activation(initiator);
        if (local && !initiator->is_ahead)
            initiator->local_at_sleep = *local;
        else if (local && specfork_private_is_scout()) /* a good guess keeps it on the real path */
            *local = sf_min(*local, initiator->local_at_sleep);
    }
    keeper_checks = 0;
}

void waits_check_for_leavers(void)
{
    for (struct initiator *initiator = initiators; initiator; initiator = initiator->next) {
        if (initiator->is_running && initiator->grant.from < *sc_kernel_now) {
            initiator->is_running = false;
            interactions_note_past_action(initiator, &initiator->actions);
        }
    }
}
