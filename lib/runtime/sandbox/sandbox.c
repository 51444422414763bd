#include "runtime/sandbox/sandbox.h"

#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/policy.h"
#include "runtime/sandbox/shortcut.h"

#include <sys/prctl.h>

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
    sf_held_reset();
    if (!sf_shared_memory_isolate(settings->own_fds[0]))
        return false;
    if (sf_shared_memory_is_written())
        sf_sandbox_demand_repeat();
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
