#include "native/agent/signals.h"

#include "native/agent/state.h"
#include "native/agent/stubs.h"
#include "native/world/events.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#define FLAG_RESTORER 0x04000000
#define AUTODISARM INT32_MIN
#define SMALLEST_STACK 2048
/* Our handlers need room too, so a smaller stack of the program's is not used. */
#define SMALLEST_SHARED_STACK ((size_t)32 << 10)
#define TICK SF_SIGNAL(TICK_SIGNAL)

extern const char sf_gate_begin[], sf_gate_end[];
void sf_gate_sigreturn(void);

static sf_signals reserved(void)
{
    return TICK | SF_SIGNAL(SIGSYS) | (world->device_count > 0 ? SF_SIGNAL(SIGSEGV) : 0);
}

static sf_signals *mask_in(const ucontext_t *context)
{
    return (sf_signals *)(void *)&context->uc_sigmask;
}

static bool has_handler(const struct sf_action *action)
{
    return (uintptr_t)action->handler > (uintptr_t)SIG_IGN;
}

/* The first test alone would miss the first and last instructions of our handlers. */
bool signals_have_hit_us(const ucontext_t *context)
{
    return !self.traps_calls || (*mask_in(context) & TICK);
}

static void send_again(int signal, const siginfo_t *info)
{
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    sf_syscall(SYS_rt_tgsigqueueinfo, sf_syscall(SYS_getpid), sf_syscall(SYS_gettid), signal, info);
}

static void defer(int signal, const siginfo_t *info, ucontext_t *context)
{
    greg_t *const at = &context->uc_mcontext.gregs[REG_RIP];
    send_again(signal, info);
    *mask_in(context) = SF_ALL_SIGNALS;
    self.caught = signal;
    if (*at >= (greg_t)stub_interruptible_begin && *at < (greg_t)stub_interruptible_end)
        *at = (greg_t)stub_interrupted;
}

void signals_check_caught(void)
{
    const int caught = self.caught;
    if (!caught)
        return;
    self.caught = 0;
    if ((sf_mask_signals(SIG_BLOCK, 0) & SF_SIGNAL(SIGSYS)) && !self.caught)
        self.caught = caught;
}

static long install(int signal, struct sf_action action)
{
    if (SF_SIGNAL(signal) & reserved())
        return 0;
    if (has_handler(&action))
        action = (struct sf_action){signals_take,
                                    (action.flags | SA_SIGINFO | FLAG_RESTORER) &
                                        ~(unsigned long)SA_RESETHAND,
                                    sf_gate_sigreturn, action.mask & ~reserved()};
    return sf_set_action(signal, &action, NULL);
}

/* The kernel lets nobody ignore a fault. */
static void act_by_default(int signal, const siginfo_t *info, const struct sf_action *action)
{
    if ((uintptr_t)action->handler == (uintptr_t)SIG_IGN && info->si_code <= 0)
        return;
    sf_set_action(signal, &(struct sf_action){0}, NULL);
    send_again(signal, info);
}

void signals_take(int signal, siginfo_t *info, void *context)
{
    if (self.task && signals_have_hit_us(context)) {
        defer(signal, info, context);
        return;
    }
    struct sf_action *const believed = &self.local->actions[signal];
    const struct sf_action action = *believed;
    if (!has_handler(&action)) {
        act_by_default(signal, info, &action);
        return;
    }
    if (action.flags & SA_RESETHAND) {
        believed->handler = NULL;
        (void)install(signal, *believed);
    }
    if (SF_SIGNAL(signal) & reserved())
        sf_mask_signals(SIG_SETMASK, (*mask_in(context) | action.mask) & ~reserved());
    if (self.restores_mask)
        *mask_in(context) = self.mask_to_restore;
    self.restores_mask = false;
    if (info->si_code == SI_TIMER && world->processes[self.local->process].has_sent_timers)
        (void)specfork_is_native(); /* any request lets the timer go on */
    events_complete_signal(info);
    action.handler(signal, info, context);
    *mask_in(context) &= ~reserved();
}

void signals_take_over(int signal, signal_handler handler)
{
    const struct sf_action action = {
        handler, SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART | FLAG_RESTORER,
        sf_gate_sigreturn, TICK};
    sf_set_action(signal, &action, NULL);
}

void signals_begin(signal_handler on_call, signal_handler on_tick, signal_handler on_fault)
{
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        struct sf_action *const action = &self.local->actions[signal];
        if (sf_set_action(signal, NULL, action) == 0 && has_handler(action))
            (void)install(signal, *action);
    }
    signals_take_over(SIGSYS, on_call);
    signals_take_over(TICK_SIGNAL, on_tick);
    if (world->device_count > 0)
        signals_take_over(SIGSEGV, on_fault);
    self.hidden_mask = sf_mask_signals(SIG_UNBLOCK, reserved() & ~TICK) & reserved() & ~TICK;
}

void *signals_make_stack(void)
{
    const long stack = sf_syscall(SYS_mmap, NULL, OWN_STACK_SIZE, PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (stack < 0)
        return NULL;
    sf_syscall(SYS_mprotect, stack, SF_PAGE, PROT_NONE);
    return (void *)stack;
}

stack_t signals_real_stack(void)
{
    const stack_t *const believed = &self.believed_stack;
    if (believed->ss_size >= SMALLEST_SHARED_STACK)
        return (stack_t){believed->ss_sp, 0, believed->ss_size};
    return (stack_t){self.own_stack, 0, OWN_STACK_SIZE};
}

long signals_begin_thread(void *own_stack)
{
    if (own_stack) {
        self.own_stack = own_stack;
        self.believed_stack = (stack_t){0};
        const stack_t stack = signals_real_stack();
        sf_syscall(SYS_sigaltstack, &stack, NULL);
    }
    return sf_syscall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, sf_gate_begin,
                      (uintptr_t)sf_gate_end - (uintptr_t)sf_gate_begin, &self.traps_calls);
}

void signals_wait_with(const sf_signals *mask)
{
    if (!mask)
        return;
    /* One that was caught already may be blocked now. If not, it comes again at once. */
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    if (self.caught && (*mask & SF_SIGNAL(self.caught)))
        self.caught = 0;
    sf_mask_signals(SIG_SETMASK, (*mask & ~reserved()) | TICK);
}

void signals_end_wait(const struct sf_call *call, const sf_signals *mask, long result)
{
    if (!mask || result != -EINTR)
        return;
    self.restores_mask = true;
    self.mask_to_restore = sf_trap_mask(call);
    sf_trap_set_mask(call, *mask & ~reserved());
}

bool signals_restart(void)
{
    return self.local->actions[self.caught].flags & SA_RESTART;
}

long call_sigaction(const struct sf_call *call)
{
    const int signal = (int)call->args[0];
    const struct sf_action *const action = (const struct sf_action *)call->args[1];
    struct sf_action *const old = (struct sf_action *)call->args[2];
    if (signal < 1 || signal > LAST_SIGNAL || call->args[3] != sizeof(sf_signals) ||
        (action && (signal == SIGKILL || signal == SIGSTOP)))
        return -EINVAL;
    const struct sf_action before = self.local->actions[signal];
    if (action) {
        self.local->actions[signal] = *action;
        (void)install(signal, *action);
    }
    if (old)
        *old = before;
    return 0;
}

long call_sigprocmask(const struct sf_call *call)
{
    sf_signals mask = sf_trap_mask(call) | self.hidden_mask;
    const long result = sf_trap_emulate_sigprocmask(call, &mask);
    self.hidden_mask = mask & reserved();
    sf_trap_set_mask(call, mask & ~reserved());
    return result;
}

static long change_stack(const struct sf_call *call, const stack_t *stack)
{
    const int mode = stack->ss_flags & ~AUTODISARM;
    if (mode != 0 && mode != SS_ONSTACK && mode != SS_DISABLE)
        return -EINVAL;
    if (mode != SS_DISABLE && stack->ss_size < SMALLEST_STACK)
        return -ENOMEM;
    self.believed_stack = mode == SS_DISABLE ? (stack_t){0} : *stack;
    call->context->uc_stack = signals_real_stack();
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    return stub_set_signal_stack(&call->context->uc_stack);
}

long call_sigaltstack(const struct sf_call *call)
{
    const stack_t *const stack = (const stack_t *)call->args[0];
    stack_t *const old = (stack_t *)call->args[1];
    const stack_t real = signals_real_stack();
    stack_t before = self.believed_stack;
    const bool is_on =
        (uintptr_t)call->context->uc_mcontext.gregs[REG_RSP] - 1 - (uintptr_t)real.ss_sp <
        real.ss_size;
    before.ss_flags = before.ss_size == 0 ? SS_DISABLE : is_on ? SS_ONSTACK : 0;
    const long result = !stack ? 0 : is_on ? -EPERM : change_stack(call, stack);
    if (old && result == 0)
        *old = before;
    return result;
}
