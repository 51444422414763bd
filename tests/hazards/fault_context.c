/* A fault handler that looks at its context, and leaves in each of the ways that there are. */
#include "harness.h"

#include <setjmp.h>

static char *page;
static char alternate[1 << 16];
static sigjmp_buf recovery;
static unsigned faults;

static void observe_mask(const char *what)
{
    sigset_t mask;
    sigprocmask(SIG_BLOCK, NULL, &mask);
    observe_bytes(what, &mask, 8);
}

static void on_fault(int signal, siginfo_t *info, void *opaque)
{
    ucontext_t *const context = opaque;
    stack_t stack;
    sigaltstack(NULL, &stack);
    observe_mask("in the handler");
    observe_bytes("in the frame", &context->uc_sigmask, 8);
    observe("address", signal == SIGSEGV && info->si_addr == page);
    observe("stack", stack.ss_flags + (long)context->uc_stack.ss_size);
    OBSERVE((uintptr_t)&stack - (uintptr_t)alternate < sizeof alternate);

    if (++faults % 3 == 0) { /* as QEMU does */
        sigprocmask(SIG_SETMASK, &context->uc_sigmask, NULL);
        siglongjmp(recovery, 1);
    }
    if (faults % 3 == 1) /* which leaves the handler's mask */
        siglongjmp(recovery, 1);
    sigaddset(&context->uc_sigmask, SIGRTMIN + (int)(state % 20));
    context->uc_mcontext.gregs[REG_RIP] += 2;
}

void prepare(void)
{
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaddset(&action.sa_mask, SIGUSR1);
    sigaddset(&action.sa_mask, SIGSYS);
    sigaction(SIGSEGV, &action, NULL);
    action.sa_flags = SA_SIGINFO | SA_NODEFER;
    sigaction(SIGILL, &action, NULL);
    sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, NULL);
    page = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void every_quantum(void)
{
    sigset_t fault;
    observe_mask("before");
    sigemptyset(&fault);
    sigaddset(&fault, SIGSEGV);
    sigprocmask(state & 0x100 ? SIG_UNBLOCK : SIG_SETMASK, &fault, NULL);
    sigprocmask(SIG_UNBLOCK, &fault, NULL);
    if (sigsetjmp(recovery, 0))
        return;
    if (state & 0x200)
        __asm__ volatile("movb %%al, (%0)" : : "D"(page) : "memory");
    else
        __asm__ volatile("ud2" : : : "memory");
}

void act(int round)
{
    struct sigaction action;
    sigaction(round == 1 ? SIGILL : SIGSEGV, NULL, &action);
    observe("action", action.sa_flags + (action.sa_sigaction == on_fault));
    observe_bytes("its mask", &action.sa_mask, 8);
}
