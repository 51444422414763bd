#include "host/trap.h"

#include "host/local.h"

#include <errno.h>
#include <linux/audit.h>
#include <sched.h>
#include <string.h>

#define CODE_USER_DISPATCH 2
#define FLAG_RESTORER 0x04000000
#define SYSCALL_INSTRUCTION_SIZE 2
#define THREAD_FLAGS                                                                               \
    (CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD | CLONE_SYSVSEM |            \
     CLONE_SETTLS)

extern const char sf_gate_begin[], sf_gate_end[];
void sf_gate_sigreturn(void);
long sf_gate_clone_thread(long flags, void *stack, long parent_tid, long child_tid, long tls);

static SF_LOCAL sf_trap_handler current_handler;
static SF_LOCAL struct sf_action simulator_action;

static long dispatch_on(const char *selector)
{
    return sf_syscall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, sf_gate_begin,
                      (uintptr_t)sf_gate_end - (uintptr_t)sf_gate_begin, selector);
}

static void dispatch_off(void)
{
    sf_syscall(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF);
}

bool sf_trap_decode(const siginfo_t *info, ucontext_t *context, struct sf_call *call)
{
    const greg_t *const registers = context->uc_mcontext.gregs;
    *call = (struct sf_call){
        .number = info->si_arch == AUDIT_ARCH_X86_64 ? info->si_syscall : -1,
        .args = {registers[REG_RDI], registers[REG_RSI], registers[REG_RDX], registers[REG_R10],
                 registers[REG_R8], registers[REG_R9]},
        .context = context,
    };
    return info->si_code == CODE_USER_DISPATCH;
}

static void on_sigsys(int signal, siginfo_t *info, void *context)
{
    struct sf_call call;
    if (!sf_trap_decode(info, context, &call)) {
        /* The simulator's own SIGSYS: run its handler, if that is what it has. */
        if ((uintptr_t)simulator_action.handler > (uintptr_t)SIG_IGN)
            simulator_action.handler(signal, info, context);
        return;
    }
    call.context->uc_mcontext.gregs[REG_RAX] = current_handler(&call);
}

int sf_trap_probe(void)
{
    static const char allow_everything = 0;
    const long result = dispatch_on(&allow_everything);
    dispatch_off();
    return (int)result;
}

bool sf_trap_begin(sf_trap_handler handler)
{
    const struct sf_action action = {
        .handler = on_sigsys,
        .flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | FLAG_RESTORER,
        .restorer = sf_gate_sigreturn,
    };
    current_handler = handler;
    if (sf_set_action(SIGSYS, &action, &simulator_action) != 0)
        return false;
    if (dispatch_on(NULL) == 0)
        return true;
    sf_trap_end();
    return false;
}

void sf_trap_end(void)
{
    dispatch_off();
    sf_set_action(SIGSYS, &simulator_action, NULL);
}

long sf_trap_pass(const struct sf_call *call)
{
    const long *const args = call->args;
    return sf_gate_syscall(call->number, args[0], args[1], args[2], args[3], args[4], args[5]);
}

long sf_trap_restart(const struct sf_call *call)
{
    greg_t *const registers = call->context->uc_mcontext.gregs;
    registers[REG_RIP] -= SYSCALL_INSTRUCTION_SIZE;
    return registers[REG_RAX];
}

long sf_trap_sigreturn(const struct sf_call *call)
{
    call->context->uc_mcontext.gregs[REG_RIP] = (greg_t)sf_gate_sigreturn;
    return 0;
}

/* The kernel describes the XSAVE area in the last bytes of its legacy part. */
size_t sf_trap_float_state_size(const ucontext_t *context)
{
    const struct _fpx_sw_bytes *const note =
        (const struct _fpx_sw_bytes *)(context->uc_mcontext.fpregs + 1) - 1;
    return note->magic1 == FP_XSTATE_MAGIC1 ? note->extended_size
                                            : sizeof *context->uc_mcontext.fpregs;
}

long sf_trap_clone_thread(const struct sf_call *call)
{
    const uintptr_t stack = (uintptr_t)call->args[1];
    const size_t size = sf_trap_float_state_size(call->context);
    const uintptr_t float_state = (stack - SF_RED_ZONE - size) & ~(uintptr_t)63;
    ucontext_t *const start = (ucontext_t *)((float_state - sizeof *start) & ~(uintptr_t)15);
    memcpy(start, call->context, offsetof(ucontext_t, uc_sigmask) + sizeof(sf_signals));
    start->uc_stack = (stack_t){.ss_flags = SS_DISABLE};
    start->uc_mcontext.fpregs =
        memcpy((void *)float_state, call->context->uc_mcontext.fpregs, size);
    start->uc_mcontext.gregs[REG_RSP] = (greg_t)stack;
    start->uc_mcontext.gregs[REG_RAX] = 0;
    return sf_gate_clone_thread(call->args[0], start, call->args[2], call->args[3], call->args[4]);
}

long sf_trap_start_thread(void (*work)(void *), void *argument, void *stack_top,
                          void *thread_pointer, sf_signals mask)
{
    uint16_t code_segment;
    uint16_t stack_segment;
    __asm__("mov %%cs, %0; mov %%ss, %1" : "=r"(code_segment), "=r"(stack_segment));
    ucontext_t *const start =
        (ucontext_t *)(((uintptr_t)stack_top - sizeof *start) & ~(uintptr_t)15);
    memset(start, 0, sizeof *start);
    start->uc_stack.ss_flags = SS_DISABLE;
    memcpy(&start->uc_sigmask, &mask, sizeof mask);
    greg_t *const registers = start->uc_mcontext.gregs;
    registers[REG_RIP] = (greg_t)work;
    registers[REG_RDI] = (greg_t)argument;
    registers[REG_RSP] = (greg_t)start - (greg_t)sizeof(void *); /* as after a call */
    registers[REG_CSGSFS] = (greg_t)stack_segment << 48 | code_segment;
    return sf_gate_clone_thread(THREAD_FLAGS, start, 0, 0, (long)thread_pointer);
}

sf_signals sf_trap_mask(const struct sf_call *call)
{
    sf_signals mask;
    memcpy(&mask, &call->context->uc_sigmask, sizeof mask);
    return mask;
}

void sf_trap_set_mask(const struct sf_call *call, sf_signals mask)
{
    memcpy(&call->context->uc_sigmask, &mask, sizeof mask);
}

long sf_trap_emulate_sigprocmask(const struct sf_call *call, sf_signals *mask)
{
    const int how = (int)call->args[0];
    const sf_signals *const change = (const sf_signals *)call->args[1];
    sf_signals *const old = (sf_signals *)call->args[2];
    const sf_signals before = *mask;
    if (call->args[3] != sizeof *mask || (change && (how < SIG_BLOCK || how > SIG_SETMASK)))
        return -EINVAL;
    if (change && how == SIG_UNBLOCK)
        *mask &= ~*change;
    else if (change)
        *mask = (how == SIG_BLOCK ? before : 0) | *change;
    *mask &= ~(SF_SIGNAL(SIGKILL) | SF_SIGNAL(SIGSTOP));
    if (old)
        *old = before;
    return 0;
}
