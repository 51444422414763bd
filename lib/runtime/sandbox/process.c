#include "runtime/sandbox/process.h"

#include "host/signal_view.h"
#include "runtime/sandbox/state.h"

#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <time.h>

/* In one quantum of a leader, or in all of a scout's. Fewer may be mere courtesy. */
#define YIELDS_OF_A_WAIT 4

/* Only a threaded copy sets this, and its memory is never adopted. */
static atomic_bool started_threads;

/* Nor is that of a copy which has tried to wake a sleeper. */
static struct {
    bool has_woken;
    uint64_t call;
    unsigned yields;
} waiting;

long sf_process_id(const struct sf_call *call)
{
    if (call->number == SYS_getpid)
        return sf_sandbox->settings.pid;
    if (call->number == SYS_getppid)
        return sf_sandbox->settings.parent_pid;
    return sf_sandbox_is_main_thread() ? sf_sandbox->settings.tid : sf_trap_pass(call);
}

long sf_process_read_limit(const struct sf_call *call)
{
    return call->args[2] ? SF_REFUSED : sf_trap_pass(call);
}

/* In the original, a handler would run now. */
static bool has_let_in_pending(sf_signals mask_before)
{
    return mask_before & ~sf_view_mask() & sf_sandbox->settings.pending;
}

long sf_process_mask_signals(const struct sf_call *call)
{
    const sf_signals mask = sf_view_mask();
    const long result = sf_view_sigprocmask(call);
    return has_let_in_pending(mask) ? SF_REFUSED : result;
}

/* The frame gives the mask and the alternate stack, and the handler may have changed either. */
long sf_process_leave_handler(const struct sf_call *call)
{
    const sf_signals mask = sf_view_mask();
    const stack_t before = sf_view_stack();
    const long result = sf_view_sigreturn(call);
    const stack_t after = sf_view_stack();
    const bool keeps_stack = before.ss_sp == after.ss_sp && before.ss_size == after.ss_size &&
                             before.ss_flags == after.ss_flags;
    return keeps_stack && !has_let_in_pending(mask) ? result : SF_REFUSED;
}

long sf_process_read_action(const struct sf_call *call)
{
    return call->args[1] || (int)call->args[0] == SIGSYS ? SF_REFUSED : sf_view_sigaction(call);
}

long sf_process_read_stack(const struct sf_call *call)
{
    return call->args[0] ? SF_REFUSED : sf_view_sigaltstack(call);
}

/* Processor time differs between processes. Were a reading from here adopted, the simulator would
 * later see the clock go back. */
long sf_process_read_clock(const struct sf_call *call)
{
    const clockid_t clock = (clockid_t)call->args[0];
    const bool is_own = call->number == SYS_clock_gettime &&
                        (clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID);
    if (call->number != SYS_clock_gettime || clock < 0 || is_own)
        sf_sandbox_demand_repeat();
    const long result = sf_trap_pass(call);
    struct timespec *const time = (struct timespec *)call->args[1];
    if (is_own && result == 0)
        *time = sf_timespec_of(sf_timespec_ns(*time) + sf_sandbox->settings.cpu_ns);
    return result;
}

long sf_process_random(const struct sf_call *call)
{
    return sf_sandbox->settings.allows_random ? sf_trap_pass(call) : SF_REFUSED;
}

/* Without threads in this copy, nobody would end a wait. */
long sf_process_futex(const struct sf_call *call)
{
    const bool wakes = (call->args[1] & FUTEX_CMD_MASK) == FUTEX_WAKE;
    if (wakes && sf_sandbox->settings.has_sleepers) {
        sf_sandbox_demand_repeat(); /* only the original can wake them */
        waiting.has_woken = true;
    }
    return wakes || started_threads ? sf_trap_pass(call) : SF_REFUSED;
}

/* Spinning for a sleeper's answer is a wait too, which only the watchdog would end. */
long sf_process_yield(const struct sf_call *call)
{
    if (!waiting.has_woken)
        return sf_trap_pass(call);
    const struct sf_sandbox_settings *const settings = &sf_sandbox->settings;
    const uint64_t current = settings->position ? settings->position().call : 0;
    waiting.yields = current == waiting.call ? waiting.yields + 1 : 1;
    waiting.call = current;
    if (waiting.yields < YIELDS_OF_A_WAIT)
        return sf_trap_pass(call);
    sf_sandbox_note_call(SYS_futex);
    return SF_REFUSED;
}

long sf_process_start_thread(const struct sf_call *call)
{
    if (!sf_sandbox->settings.threaded)
        return SF_REFUSED;
    if (call->number == SYS_clone3)
        return -ENOSYS; /* the C library then uses clone, whose arguments are in registers */
    if (!(call->args[0] & CLONE_THREAD) || !call->args[1])
        return SF_REFUSED;
    started_threads = true;
    return sf_trap_clone_thread(call);
}

/* What fork(), and a thread's start and end, do in a threaded copy. */
long sf_process_thread_call(const struct sf_call *call)
{
    if (!sf_sandbox->settings.threaded ||
        (call->number == SYS_exit && sf_sandbox_is_main_thread()) ||
        (call->number == SYS_prctl && (int)call->args[0] != PR_SET_NAME))
        return SF_REFUSED;
    return sf_trap_pass(call);
}
