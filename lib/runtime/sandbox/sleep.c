#include "runtime/sandbox/sleep.h"

#include "base/ticks.h"
#include "base/units.h"
#include "runtime/sandbox/peers.h"
#include "runtime/sandbox/state.h"

#include <time.h>

/* Held output and signals wait for the end of the quantum. */
#define MOST_IN_A_QUANTUM (20 * SF_MS)

static struct {
    uint64_t number;
    uint64_t slept_ns;
} quantum;

bool sf_sleep_here(uint64_t nanoseconds)
{
    sf_peers_note_wait();
    if (!sf_sandbox->settings.position)
        return false;
    const uint64_t number = sf_sandbox->settings.position().call;
    quantum.slept_ns = sf_add(number == quantum.number ? quantum.slept_ns : 0, nanoseconds);
    quantum.number = number;
    if (quantum.slept_ns > MOST_IN_A_QUANTUM)
        return false;
    if (sf_sandbox->settings.holds && !sf_sandbox->must_repeat)
        sf_sleep(nanoseconds);
    return true;
}

/* SF_NEVER for one that is invalid, or on another clock. */
static uint64_t duration_of(const struct sf_call *call)
{
    if (call->number == SYS_nanosleep)
        return sf_timespec_ns(*(const struct timespec *)call->args[0]);
    const clockid_t clock = (clockid_t)call->args[0];
    const uint64_t asked = sf_timespec_ns(*(const struct timespec *)call->args[2]);
    struct timespec now = {0, 0};
    if (asked == SF_NEVER || (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC))
        return SF_NEVER;
    if (call->args[1] & TIMER_ABSTIME)
        sf_syscall(SYS_clock_gettime, clock, &now);
    return sf_sub(asked, sf_timespec_ns(now));
}

long sf_sleep_call(const struct sf_call *call)
{
    if (!sf_sandbox_is_main_thread())
        return sf_trap_pass(call);
    const uint64_t duration = duration_of(call);
    if (duration == SF_NEVER)
        return SF_REFUSED;
    if (!sf_sleep_here(duration))
        sf_sandbox_demand_repeat();
    return 0;
}
