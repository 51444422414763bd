#include "host/signal_view.h"

#include "base/compiler.h"
#include "host/local.h"
#include "host/park.h"

#include <errno.h>
#include <string.h>

#define LAST_SIGNAL 64
#define UNBLOCKABLE (SF_SIGNAL(SIGKILL) | SF_SIGNAL(SIGSTOP))
#define AUTODISARM INT32_MIN
#define SMALLEST_STACK 2048
#define XSAVE_ALIGNMENT 64

_Noreturn void sf_enter_handler(int signal, siginfo_t *info, void *context, void *frame,
                                void (*handler)(int, siginfo_t *, void *));

static SF_LOCAL struct sf_view_settings view;
static SF_LOCAL _Atomic sf_signals diverted;
static SF_LOCAL struct sf_action
    actions[LAST_SIGNAL + 1]; /* the simulator's, for diverted signals */

/* A checkpoint carries the mask to the backup with the rest of the thread's memory. */
static SF_THREAD sf_signals believed_mask;
static SF_THREAD stack_t believed_stack = {.ss_flags = SS_DISABLE};

static sf_signals real_mask(void)
{
    const sf_signals also = view.also_blocked ? view.also_blocked(believed_mask) : 0;
    return (believed_mask | also) & ~SF_SIGNAL(SIGSYS);
}

static bool is_on(const void *stack, size_t size, uintptr_t pointer)
{
    return pointer - 1 - (uintptr_t)stack < size;
}

static bool is_on_believed_stack(uintptr_t pointer)
{
    return !(believed_stack.ss_flags & AUTODISARM) &&
           is_on(believed_stack.ss_sp, believed_stack.ss_size, pointer);
}

static uintptr_t stack_pointer_of(const ucontext_t *context)
{
    return (uintptr_t)context->uc_mcontext.gregs[REG_RSP];
}

/* Below which the kernel would have put the frame for the simulator, or 0 if it is there. One that
 * interrupts a trap stays where it is: the next trap would overwrite that trap's frame. */
static uintptr_t find_frames_place(const ucontext_t *context, const struct sf_action *action)
{
    const uintptr_t interrupted = stack_pointer_of(context);
    if (!view.stack || is_on(view.stack, view.stack_size, interrupted))
        return 0;
    if ((action->flags & SA_ONSTACK) && believed_stack.ss_size > 0 &&
        !is_on_believed_stack(interrupted - SF_RED_ZONE))
        return (uintptr_t)believed_stack.ss_sp + believed_stack.ss_size;
    return is_on(view.stack, view.stack_size, (uintptr_t)context) ? interrupted - SF_RED_ZONE : 0;
}

/* A frame is the return address, the context, the signal's information and the XSAVE area.
 * Returns how far it has moved. */
static ptrdiff_t move_frame(ucontext_t *context, uintptr_t top)
{
    char *const frame = (char *)context - sizeof(void *);
    char *const float_state = (char *)context->uc_mcontext.fpregs;
    const size_t size = sf_trap_float_state_size(context);
    const uintptr_t moved = (top - size) & ~(uintptr_t)(XSAVE_ALIGNMENT - 1);
    const ptrdiff_t distance = (ptrdiff_t)(moved - (uintptr_t)float_state);
    context->uc_mcontext.fpregs = (fpregset_t)moved;
    memcpy(frame + distance, frame, (size_t)(float_state - frame) + size);
    return distance;
}

/* Runs with all signals blocked, so if the stack has no room, the process dies as it would have. */
static void deliver(int signal, siginfo_t *info, void *opaque)
{
    ucontext_t *const context = opaque;
    const struct sf_action action = actions[signal];
    const bool disarms_stack = view.stack && (believed_stack.ss_flags & AUTODISARM);
    if (view.before_handler)
        view.before_handler(info, disarms_stack || (action.flags & SA_RESETHAND));

    memcpy(&context->uc_sigmask, &believed_mask, sizeof believed_mask);
    if (view.stack)
        context->uc_stack = believed_stack;
    const uintptr_t top = find_frames_place(context, &action);
    char *const moved = (char *)context + (top ? move_frame(context, top) : 0);

    if (disarms_stack)
        believed_stack = (stack_t){.ss_flags = SS_DISABLE};
    believed_mask |= action.mask | (action.flags & SA_NODEFER ? 0 : SF_SIGNAL(signal));
    sf_view_apply_mask();
    sf_enter_handler(signal, (siginfo_t *)(moved + ((char *)info - (char *)context)), moved,
                     moved - sizeof(void *), action.handler);
}

static long divert(int signal, struct sf_action action)
{
    if ((uintptr_t)action.handler <= (uintptr_t)SIG_IGN || (SF_SIGNAL(signal) & UNBLOCKABLE)) {
        diverted &= ~SF_SIGNAL(signal);
        return sf_set_action(signal, &action, NULL);
    }
    action.mask &= ~UNBLOCKABLE;
    actions[signal] = action;
    diverted |= SF_SIGNAL(signal);
    const unsigned long flags = action.flags | SA_SIGINFO | (view.stack ? SA_ONSTACK : 0);
    return sf_set_action(
        signal, &(struct sf_action){deliver, flags, action.restorer, SF_ALL_SIGNALS}, NULL);
}

static struct sf_action believed_action(int signal)
{
    struct sf_action real = {0};
    sf_set_action(signal, NULL, &real);
    if (!(diverted & SF_SIGNAL(signal)))
        return real;
    struct sf_action action = actions[signal];
    if (real.handler != deliver) /* SA_RESETHAND */
        action.handler = real.handler;
    return action;
}

static void install_stack(void)
{
    sf_syscall(SYS_sigaltstack, (&(stack_t){.ss_sp = view.stack, .ss_size = view.stack_size}),
               NULL);
}

bool sf_view_begin(const struct sf_view_settings *settings, sf_trap_handler handler)
{
    if (!sf_trap_begin(handler))
        return false;
    view = *settings;
    believed_mask = view.mask;
    diverted = 0;
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        if (signal != SIGSYS && (view.handled & SF_SIGNAL(signal)))
            divert(signal, believed_action(signal));
    }
    if (view.stack) {
        sf_syscall(SYS_sigaltstack, NULL, &believed_stack);
        believed_stack.ss_flags &= AUTODISARM; /* as a frame shows them */
        /* The kernel refuses while the caller is on the old one. */
        sf_switch_stack(install_stack, (char *)view.stack + view.stack_size);
    }
    sf_view_apply_mask();
    return true;
}

void sf_view_end(void)
{
    sf_trap_end();
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        if (diverted & SF_SIGNAL(signal)) {
            const struct sf_action action = believed_action(signal);
            sf_set_action(signal, &action, NULL);
        }
    }
}

void sf_view_apply_mask(void)
{
    sf_mask_signals(SIG_SETMASK, real_mask());
}

sf_signals sf_view_mask(void)
{
    return believed_mask;
}

stack_t sf_view_stack(void)
{
    return believed_stack;
}

long sf_view_sigprocmask(const struct sf_call *call)
{
    const long result = sf_trap_emulate_sigprocmask(call, &believed_mask);
    sf_trap_set_mask(call, real_mask());
    return result;
}

static long change_stack(stack_t stack, uintptr_t stack_pointer)
{
    const int mode = stack.ss_flags & ~AUTODISARM;
    if (is_on_believed_stack(stack_pointer))
        return -EPERM;
    if (mode != 0 && mode != SS_ONSTACK && mode != SS_DISABLE)
        return -EINVAL;
    if (mode != SS_DISABLE && stack.ss_size < SMALLEST_STACK)
        return -ENOMEM;
    stack.ss_flags &= ~SS_ONSTACK;
    believed_stack = mode == SS_DISABLE ? (stack_t){.ss_flags = stack.ss_flags} : stack;
    return 0;
}

long sf_view_sigreturn(const struct sf_call *call)
{
    ucontext_t *const frame = (ucontext_t *)stack_pointer_of(call->context);
    memcpy(&believed_mask, &frame->uc_sigmask, sizeof believed_mask);
    believed_mask &= ~UNBLOCKABLE;
    const sf_signals real = real_mask();
    memcpy(&frame->uc_sigmask, &real, sizeof real);
    if (view.stack) {
        (void)change_stack(frame->uc_stack, stack_pointer_of(frame));
        frame->uc_stack = call->context->uc_stack;
    }
    return sf_trap_sigreturn(call);
}

long sf_view_sigaction(const struct sf_call *call)
{
    const int signal = (int)call->args[0];
    const struct sf_action *const action = (const struct sf_action *)call->args[1];
    struct sf_action *const old = (struct sf_action *)call->args[2];
    if (signal < 1 || signal > LAST_SIGNAL || call->args[3] != sizeof(sf_signals))
        return -EINVAL;
    const struct sf_action before = believed_action(signal);
    const long result = action ? divert(signal, *action) : 0;
    if (old && result == 0)
        *old = before;
    return result;
}

long sf_view_sigaltstack(const struct sf_call *call)
{
    const stack_t *const stack = (const stack_t *)call->args[0];
    stack_t *const old = (stack_t *)call->args[1];
    const uintptr_t stack_pointer = stack_pointer_of(call->context);
    stack_t before = believed_stack;
    before.ss_flags |= before.ss_size == 0 ? SS_DISABLE : 0;
    before.ss_flags |= is_on_believed_stack(stack_pointer) ? SS_ONSTACK : 0;
    const long result = stack ? change_stack(*stack, stack_pointer) : 0;
    if (old && result == 0)
        *old = before;
    return result;
}
