#include "native/traps.h"

#include "native/agent/signals.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/calls.h"
#include "native/calls/devices.h"
#include "native/calls/timers.h"

#include <linux/audit.h>

#define TRAPS_PER_SAMPLE 32
#define CODE_USER_DISPATCH 2
#define SPINNING_MEMORY (100 * SF_MS)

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
    if (info->si_code != CODE_USER_DISPATCH) {
        signals_take(signal, info, context);
        return;
    }
    greg_t *const registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    const struct sf_call call = {
        .number = info->si_arch == AUDIT_ARCH_X86_64 ? info->si_syscall : -1,
        .args = {registers[REG_RDI], registers[REG_RSI], registers[REG_RDX], registers[REG_R10],
                 registers[REG_R8], registers[REG_R9]},
        .context = context,
    };
    const long result = must_trap_again(&self.trap) ? RESTART : calls_dispatch(&call);
    registers[REG_RAX] = result == RESTART ? sf_trap_restart(&call) : result;
}

/* It is just behind a PAUSE, or it has run since the last tick and changed no register. */
static bool is_spinning(const ucontext_t *context)
{
    const greg_t *const registers = context->uc_mcontext.gregs;
    const uint8_t *const code = (const uint8_t *)registers[REG_RIP];
    uint64_t digest = 0;
    for (size_t i = REG_R8; i < REG_RIP; i++)
        digest = digest * 31 + (uint64_t)registers[i];
    const bool is_still = digest == self.last_registers && self.unpublished > world->costs.tick;
    self.last_registers = digest;
    return is_still || ((uintptr_t)code % SF_PAGE >= 2 && code[-2] == 0xf3 && code[-1] == 0x90);
}

void on_tick(int signal, siginfo_t *info, void *context)
{
    if (info->si_code >= 0 || info->si_int != TICK_MARK) {
        signals_take(signal, info, context);
        return;
    }
    if (signals_have_hit_us(context))
        return;
    enter(world->costs.tick);
    /* While each has a core of the host, they keep in step by themselves. */
    if (world->busy_cores > world->host_cores && is_spinning(context))
        world->spinning_until = own_time() + SPINNING_MEMORY;
    timers_resume();
    leave();
}

void on_fault(int signal, siginfo_t *info, void *context)
{
    const struct window *const window =
        info->si_code == SEGV_ACCERR && !signals_have_hit_us(context)
            ? device_window_at((uintptr_t)info->si_addr)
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
