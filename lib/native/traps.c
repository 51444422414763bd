#include "native/traps.h"

#include "native/agent/signals.h"
#include "native/agent/spins.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/calls.h"
#include "native/calls/devices.h"
#include "native/calls/timers.h"

#define FAULT_OF_WRITE 2
#define TRAPS_PER_SAMPLE 32

/* The cost of a trap varies by more than a short call takes, with the host's mood and the thread's
 * registers. So now and then one is left to happen again, with no work in between. Returns true
 * for those. */
static bool must_trap_again(struct gauge *gauge)
{
    if (gauge->left_at) {
        const uint64_t sample = cycles_to_ns(cycles_now() - gauge->left_at);
        const bool is_disturbed = sample > 3 * gauge->cost;
        self.owed += is_disturbed ? gauge->cost : sample;
        gauge->cost = is_disturbed ? gauge->cost : (3 * gauge->cost + sample) / 4;
        gauge->left_at = 0;
    } else if (++gauge->traps % TRAPS_PER_SAMPLE == 0) {
        gauge->left_at = cycles_now();
    }
    return gauge->left_at != 0;
}

void on_call(int signal, siginfo_t *info, void *context)
{
    struct sf_call call;
    if (!sf_trap_decode(info, context, &call)) {
        signals_take(signal, info, context);
        return;
    }
    const long result = must_trap_again(&self.trap) ? RESTART : calls_dispatch(&call);
    call.context->uc_mcontext.gregs[REG_RAX] = result == RESTART ? sf_trap_restart(&call) : result;
}

void on_tick(int signal, siginfo_t *info, void *context)
{
    if (info->si_code >= 0 || info->si_int != TICK_MARK) {
        signals_take(signal, info, context);
        return;
    }
    if (signals_have_hit_us(context) || spins_look_again(context))
        return;
    enter(world->costs.tick);
    spins_judge(context);
    timers_resume();
    leave();
}

void on_fault(int signal, siginfo_t *info, void *context)
{
    const bool is_write = ((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] & FAULT_OF_WRITE;
    const struct window *const window =
        info->si_code == SEGV_ACCERR && !signals_have_hit_us(context)
            ? device_window_at((uintptr_t)info->si_addr, is_write)
            : NULL;
    if (!window) {
        signals_take(signal, info, context);
        return;
    }
    if (must_trap_again(&self.fault))
        return;
    enter(self.fault.cost);
    device_complete_instruction(window, (uintptr_t)info->si_addr, context);
    leave();
}
