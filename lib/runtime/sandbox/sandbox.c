#include "runtime/sandbox/sandbox.h"

#include "host/shadows.h"
#include "host/signal_view.h"
#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/peers.h"
#include "runtime/sandbox/policy.h"
#include "runtime/sandbox/shortcut.h"

#include <sys/mman.h>
#include <sys/prctl.h>

#define STOP_SIGNALS (SF_SIGNAL(SIGTSTP) | SF_SIGNAL(SIGTTIN) | SF_SIGNAL(SIGTTOU))

/* Handlers run in the original only. Ctrl-Z stops this process too, unless the SIGCHLD that its
 * stop causes would be noticed. */
static sf_signals kept_out(sf_signals mask)
{
    const sf_signals handled = sf_sandbox->settings.handled;
    const bool may_stop = !((handled | mask) & SF_SIGNAL(SIGCHLD));
    return ~(SF_FAULT_SIGNALS | (may_stop ? STOP_SIGNALS & ~handled : 0));
}

/* The simulator's handler is for faults that the original would have too. In a rule, the kernel
 * would have answered EFAULT; and shared memory is only a copy, or out of reach. */
static void check_fault(const siginfo_t *info, bool disarms)
{
    const uintptr_t address = (uintptr_t)info->si_addr;
    const bool is_access = info->si_signo == SIGSEGV || info->si_signo == SIGBUS;
    if (sf_sandbox_call_in_progress() != SF_NO_CALL || disarms || info->si_code <= 0 ||
        (is_access && sf_shared_memory_overlaps((struct sf_span){address, address + 1})))
        sf_sandbox->settings.refuse(sf_sandbox_call_in_progress());
}

/* The others stay so, as mprotect() is refused for shared memory. */
static bool is_writable(const struct sf_mapping *mapping)
{
    return mapping->protection & PROT_WRITE;
}

static long on_trap(const struct sf_call *call)
{
    if (!sf_sandbox->settings.threaded)
        sf_shortcut_consider(call);
    return sf_policy_apply(call);
}

bool sf_sandbox_enter(const struct sf_sandbox_settings *settings)
{
    sf_sandbox_reset(settings);
    sf_shortcut_reset();
    sf_descriptors_reset();
    sf_peers_reset();
    sf_held_reset();
    if (!sf_shared_memory_isolate(settings->own_fds[0], is_writable))
        return false;
    sf_shadows_close();
    if (sf_shared_memory_has_copies())
        sf_sandbox_demand_repeat();
    if (settings->threaded)
        sf_descriptors_let_go_of_streams();

    sf_syscall(SYS_prctl, PR_SET_DUMPABLE, 0); /* a crash on a wrong path leaves no core file */
    const struct sf_view_settings view = {
        .mask = settings->mask,
        .handled = settings->handled & SF_FAULT_SIGNALS,
        .also_blocked = kept_out,
        .stack = settings->stack,
        .stack_size = SF_SANDBOX_STACK_SIZE,
        .before_handler = check_fault,
    };
    return sf_view_begin(&view, on_trap);
}
