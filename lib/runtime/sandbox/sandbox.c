#include "runtime/sandbox/sandbox.h"

#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/policy.h"
#include "runtime/sandbox/shortcut.h"

#include <stdatomic.h>
#include <sys/prctl.h>

#define STOP_SIGNALS (SF_SIGNAL(SIGTSTP) | SF_SIGNAL(SIGTTIN) | SF_SIGNAL(SIGTTOU))

struct sf_sandbox sf_sandbox;
bool sf_sandbox_must_repeat;
SF_THREAD sf_signals sf_sandbox_mask;
SF_THREAD bool sf_sandbox_is_main_thread;

static atomic_bool tables_locked;

/* Handlers run in the original only. Ctrl-Z stops this process too, unless the SIGCHLD that its
 * stop causes would be noticed. */
sf_signals sf_sandbox_real_mask(sf_signals mask)
{
    sf_signals admitted = SF_FAULT_SIGNALS;
    if (!((sf_sandbox.handled | mask) & SF_SIGNAL(SIGCHLD)))
        admitted |= STOP_SIGNALS & ~sf_sandbox.handled;
    return ~((admitted & ~mask) | SF_SIGNAL(SIGSYS));
}

static long apply(const struct sf_rule *rule, const struct sf_call *call)
{
    if (!sf_sandbox.threaded || !(rule->flags & SF_USES_TABLES))
        return rule->handle(call);
    while (atomic_exchange(&tables_locked, true))
        sf_syscall(SYS_sched_yield);
    const long result = rule->handle(call);
    tables_locked = false;
    return result;
}

long sf_sandbox_call(const struct sf_call *call)
{
    const struct sf_rule *const rule = sf_policy_rule(call->number);
    const long result = rule->handle ? apply(rule, call) : SF_REFUSED;
    if (result != SF_REFUSED)
        return result;
    /* A rebuilt helper thread that waits for input is idle, as far as this copy can tell. */
    while ((rule->flags & SF_AWAITS_INPUT) && !sf_sandbox_is_main_thread)
        sf_sleep(SF_SECOND);
    sf_sandbox.refuse(call->number);
    __builtin_unreachable();
}

static long on_trap(const struct sf_call *call)
{
    if (!sf_sandbox.threaded)
        sf_shortcut_consider(call);
    return sf_sandbox_call(call);
}

bool sf_sandbox_enter(const struct sf_sandbox *settings)
{
    sf_sandbox = *settings;
    sf_sandbox_mask = settings->mask;
    sf_sandbox_is_main_thread = true;
    sf_shortcut_reset();
    sf_descriptors_reset();
    sf_held_reset();
    if (!sf_shared_memory_isolate(settings->own_fds[0]))
        return false;
    sf_sandbox_must_repeat = sf_shared_memory_is_written();
    if (settings->threaded)
        sf_descriptors_let_go_of_streams();

    sf_trap_admit_in_handlers(settings->handled & SF_FAULT_SIGNALS);
    const stack_t stack = {.ss_sp = settings->stack, .ss_size = SF_SANDBOX_STACK_SIZE};
    sf_syscall(SYS_sigaltstack, &stack, NULL);
    sf_syscall(SYS_prctl, PR_SET_DUMPABLE, 0); /* a crash on a wrong path leaves no core file */
    if (!sf_trap_begin(on_trap))
        return false;
    sf_mask_signals(SIG_SETMASK, sf_sandbox_real_mask(settings->mask));
    return true;
}
