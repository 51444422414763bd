#include "preload/systemc/quanta.h"

#include "base/compiler.h"
#include "base/span.h"
#include "base/units.h"
#include "contract/private.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/local_time.h"
#include "preload/systemc/steps.h"
#include "preload/systemc/table.h"

/* A CPU and a timer that wake in the same instant run in an order that depends on how they were
 * queued. A few coupled instructions before the event make that order the coupled run's. */
#define MARGIN_NS 100
/* A model that checks its quantum only every tenth of it has steps within these fractions. */
#define COARSE_FROM 12
#define COARSE_UNTIL 2
/* Fewer such steps than one in this many are slow instructions, such as writes to a terminal. */
#define STEPS_PER_COARSE 3
#define STEPS_REMEMBERED 4096

struct initiator {
    const void *process;
    size_t number;
    bool uses_keeper;
    bool has_slept; /* since its grant */
    struct local_time local_time;
    /* Its local time, within one instruction, when it last did these in a coupled stretch. */
    uint64_t at_sleep;
    uint64_t at_event;
    struct sf_span grant;
    unsigned steps; /* grants of one tick, of late */
    unsigned coarse_steps;
};

static uint64_t *(*original_instance)(void);

static struct {
    uint64_t *storage; /* tlm_global_quantum's one member */
    uint64_t value;    /* as the simulator set it */
    uint64_t shown;    /* what `storage` was last made to hold */
} global;

static struct table initiators;
static size_t initiator_count;
static struct initiator no_process;
static struct initiator *latest = &no_process;
static uint64_t long_began = SF_NEVER;
static uint64_t long_reach;
static uint64_t last_event = SF_NEVER;
static uint64_t margin;

__attribute__((noinline)) static struct initiator *switch_initiator(const void *process)
{
    if (!process)
        return latest = &no_process;
    latest = table_get(&initiators, (uintptr_t)process);
    if (!latest) {
        latest = preload_allocate(sizeof *latest);
        latest->process = process;
        latest->number = ++initiator_count;
        table_put(&initiators, (uintptr_t)process, latest);
    }
    return latest;
}

static inline struct initiator *find_initiator(const void *process)
{
    return latest->process == process ? latest : switch_initiator(process);
}

/* A wider lead covers a model that overshoots long quanta. Nothing helps if it overshoots single
 * ticks as well. */
static void check_step(struct initiator *initiator, uint64_t now)
{
    const uint64_t step = now - initiator->grant.from;
    const struct sf_span coarse = {sf_max(margin + 1, global.value / COARSE_FROM),
                                   global.value / COARSE_UNTIL};
    if (step >= coarse.until)
        return; /* it slept */
    if (++initiator->steps == STEPS_REMEMBERED) {
        initiator->steps /= 2;
        initiator->coarse_steps /= 2;
    }
    if (step >= coarse.from && ++initiator->coarse_steps > initiator->steps / STEPS_PER_COARSE &&
        last_event >= initiator->grant.from && sf_add(last_event, margin) < now)
        specfork_private_overshot(last_event);
}

__attribute__((cold)) static void start_runtime(void)
{
    const uint64_t ticks_per_second = sc_kernel_ticks_per_second();
    margin = sf_max(1, ticks_per_second / (SF_SECOND / MARGIN_NS));
    preload_start(&(struct specfork_options){
        .size = sizeof(struct specfork_options),
        .lead = margin,
        .settle = margin,
        .ticks_per_second = ticks_per_second,
    });
}

static uint64_t ask(struct initiator *initiator, uint64_t wanted)
{
    const uint64_t now = *sc_kernel_now;
    if (SF_UNLIKELY(!preload_is_started))
        start_runtime();
    if (SF_UNLIKELY(initiator->grant.until - initiator->grant.from == 1))
        check_step(initiator, now);
    /* A model may keep the first quantum that it sees, so that one is the safe one. */
    const bool is_first = initiator->grant.until == 0 && !preload_is_plain;
    const uint64_t length = specfork_quantum(now, is_first ? 1 : sf_max(1, wanted));
    initiator->grant = (struct sf_span){now, sf_add(now, length)};
    initiator->has_slept = false;
    if (SF_UNLIKELY(preload_is_probed))
        steps_note_grant(initiator->grant, global.value);
    local_time_note_grant(&initiator->local_time);
    if (length > 1) {
        long_began = now;
        long_reach = sf_max(long_reach, initiator->grant.until);
    }
    return wanted ? length : 0;
}

/* A value that was not put there from here is one that the simulator has set. */
static void read_global(void)
{
    if (*global.storage != global.shown)
        global.value = *global.storage;
}

static uint64_t quantum_to_show(void)
{
    const void *const process = sc_kernel_now ? sc_kernel_current_process() : NULL;
    if (!process || global.value == 0)
        return global.value;
    struct initiator *const initiator = find_initiator(process);
    const struct sf_span grant = initiator->grant;
    if (initiator->uses_keeper)
        return grant.until - grant.from == 1 && !preload_is_plain ? 1 : global.value;
    if (grant.from == *sc_kernel_now && grant.until > 0)
        return grant.until - grant.from;
    return ask(initiator, global.value);
}

static uint64_t *on_instance(void)
{
    if (SF_UNLIKELY(!global.storage))
        global.storage = original_instance();
    read_global();
    *global.storage = global.shown = quantum_to_show();
    return global.storage;
}

/* sc_time is one integer. In versions where it has a copy constructor, the first argument is the
 * place for the result; in the others it is the object, and the result goes in a register. */
static uint64_t on_compute(uint64_t *first)
{
    read_global();
    const uint64_t now = sc_kernel_now ? *sc_kernel_now : 0;
    uint64_t length = global.value ? global.value - now % global.value : 0;
    if (sc_kernel_now) {
        struct initiator *const initiator = find_initiator(sc_kernel_current_process());
        initiator->uses_keeper = true;
        length = ask(initiator, length);
    } else if (!preload_is_plain) {
        length = sf_min(length, 1); /* during elaboration there is nothing to roll back to */
    }
    if (first == global.storage)
        return length;
    *first = length;
    return (uintptr_t)first;
}

void quanta_attach(void)
{
    if (!sc_kernel_has(SC_GLOBAL_QUANTUM_INSTANCE) || !sc_kernel_has(SC_COMPUTE_LOCAL_QUANTUM))
        return;
    SC_REPLACE(SC_GLOBAL_QUANTUM_INSTANCE, on_instance, original_instance);
    (void)sc_kernel_replace(SC_COMPUTE_LOCAL_QUANTUM, (uintptr_t)on_compute);
    if (!preload_is_plain)
        local_time_attach(preload_is_probed ? steps_note_wait : NULL);
}

uint64_t quanta_global(void)
{
    return global.value;
}

bool quanta_is_inside(void)
{
    return *sc_kernel_now < long_reach;
}

bool quanta_began_now(void)
{
    return *sc_kernel_now == long_began;
}

static inline struct initiator *known_initiator(const void *process)
{
    if (!process)
        return NULL;
    return latest->process == process ? latest : table_get(&initiators, (uintptr_t)process);
}

uint64_t quanta_running_until(void)
{
    const struct initiator *const initiator = known_initiator(sc_kernel_current_process());
    if (!initiator || initiator->grant.until - initiator->grant.from <= 1)
        return 0;
    return initiator->grant.until > *sc_kernel_now ? initiator->grant.until : 0;
}

uint64_t quanta_time_of_action(void)
{
    struct initiator *const initiator = known_initiator(sc_kernel_current_process());
    const uint64_t *const local = initiator ? initiator->local_time.variable : NULL;
    if (!quanta_running_until()) {
        if (local)
            initiator->at_event = *local;
        return *sc_kernel_now;
    }
    if (local && specfork_private_takes_estimates())
        return sf_add(*sc_kernel_now, sf_sub(*local, initiator->at_event));
    return SPECFORK_WHEN_UNKNOWN;
}

static void check_overshoot(const struct initiator *initiator, uint64_t until)
{
    const struct sf_span grant = initiator->grant;
    const uint64_t overshoot = sf_sub(until, grant.until);
    if (overshoot > margin && overshoot < global.value / COARSE_UNTIL &&
        grant.until - grant.from > 1 && !initiator->has_slept)
        specfork_private_widen_lead(overshoot + margin);
}

size_t quanta_note_queued(const void *event, uint64_t due, bool is_timeout)
{
    struct initiator *const initiator = known_initiator(sc_kernel_current_process());
    local_time_note_queued(initiator ? &initiator->local_time : NULL, event);
    if (!initiator || !is_timeout)
        return 0;
    check_overshoot(initiator, due);
    if (SF_UNLIKELY(preload_is_probed))
        steps_note_wake_up(due);
    return initiator->number;
}

uint64_t quanta_note_sleep(void)
{
    struct initiator *const initiator = known_initiator(sc_kernel_current_process());
    if (!initiator)
        return SF_NEVER;
    initiator->has_slept = true;
    const struct local_time *const local = &initiator->local_time;
    /* A transaction that waits for its response has given the local time to its request. */
    if (!local->variable || *local->variable == local->handed_over)
        return SF_NEVER;
    const uint64_t when = sf_add(*sc_kernel_now, *local->variable);
    const uint64_t until = quanta_running_until();
    if (!until) { /* nothing is wrong, but forecasts and hints must learn why it is coupled here */
        initiator->at_sleep = *local->variable;
        return when;
    }
    if (*local->variable == 0)
        return SF_NEVER;
    if (specfork_private_is_scout()) /* a good guess keeps it on the path of the real run */
        *local->variable = sf_min(*local->variable, initiator->at_sleep);
    return sf_min(when, until - 1);
}

bool quanta_is_initiator(const void *process)
{
    return known_initiator(process);
}

void quanta_note_event(void)
{
    last_event = *sc_kernel_now;
}
