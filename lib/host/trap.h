/* Traps the calling thread's system calls, by syscall user dispatch (Linux 5.11). */
#ifndef SF_TRAP_H
#define SF_TRAP_H

#include "host/linux.h"

#include <stdbool.h>
#include <sys/prctl.h>
#include <ucontext.h>

#ifndef PR_SET_SYSCALL_USER_DISPATCH
#define PR_SET_SYSCALL_USER_DISPATCH 59
#define PR_SYS_DISPATCH_OFF 0
#define PR_SYS_DISPATCH_ON 1
#endif

/* Below the stack pointer, which a function may use without moving it. */
#define SF_RED_ZONE 128

struct sf_call {
    long number;
    long args[6];
    ucontext_t *context; /* NULL if the call came through a patched function, not a trap */
};

/* Returns the result of the call: a value or -errno. */
typedef long (*sf_trap_handler)(const struct sf_call *call);

/* Returns 0 if the kernel can trap, or -errno. */
int sf_trap_probe(void);

/* SIGSYS must not be blocked when a call is trapped: the kernel would kill the process. */
bool sf_trap_begin(sf_trap_handler handler);
void sf_trap_end(void);

/* Makes the call as it stands. Not for calls that change the stack or the signal mask. */
long sf_trap_pass(const struct sf_call *call);

/* In a handler of SIGSYS. Returns false if the signal has another cause. */
bool sf_trap_decode(const siginfo_t *info, ucontext_t *context, struct sf_call *call);

/* A handler returns one of these to have the call made again after it, natively or as a return
 * from the simulator's own signal handler; or to start a thread that is trapped as well. */
long sf_trap_restart(const struct sf_call *call);
long sf_trap_sigreturn(const struct sf_call *call);
long sf_trap_clone_thread(const struct sf_call *call);

/* Starts a thread whose calls are trapped, with that mask. Returns its id, or -errno. */
long sf_trap_start_thread(void (*work)(void *), void *argument, void *stack_top,
                          void *thread_pointer, sf_signals mask);

/* Of the floating-point and vector registers in a signal's frame. */
size_t sf_trap_float_state_size(const ucontext_t *context);

/* The signal mask that the trapped code goes on with. */
sf_signals sf_trap_mask(const struct sf_call *call);
void sf_trap_set_mask(const struct sf_call *call, sf_signals mask);

/* Applies an rt_sigprocmask call to `mask` instead of the thread's real one. */
long sf_trap_emulate_sigprocmask(const struct sf_call *call, sf_signals *mask);

#endif
