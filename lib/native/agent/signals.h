/* The program's signals. Its handlers never run inside our code: a signal that comes there ends
 * any wait, and is sent again. It cannot block or take over the signals that we need, but is shown
 * what it has set. */
#ifndef NATIVE_SIGNALS_H
#define NATIVE_SIGNALS_H

#include "host/trap.h"

#define OWN_STACK_SIZE ((size_t)256 << 10)

typedef void (*signal_handler)(int signal, siginfo_t *info, void *context);

/* Once in a process. SIGSEGV is taken only if there are devices. */
void signals_begin(signal_handler on_call, signal_handler on_tick, signal_handler on_fault);

void signals_take_over(int signal, signal_handler handler);

/* NULL if there is no memory. */
void *signals_make_stack(void);
/* Once in a thread: from then on its system calls can be trapped. A forked one keeps its stack, and
 * gives NULL. Returns 0 or -errno. */
long signals_begin_thread(void *own_stack);
stack_t signals_real_stack(void);

/* For a signal that our handlers find to be the program's. */
void signals_take(int signal, siginfo_t *info, void *context);

/* Whether the context is that of our own code. */
bool signals_have_hit_us(const ucontext_t *context);

/* First in a trap. One that was caught in the last instructions of the one before is over. */
void signals_check_caught(void);

/* For the rest of a call that has a mask of its own, such as ppoll(). `mask` may be NULL. */
void signals_wait_with(const sf_signals *mask);
/* Before such a call returns. */
void signals_end_wait(const struct sf_call *call, const sf_signals *mask, long result);

/* Whether a call that the caught signal has interrupted is to be made again. */
bool signals_restart(void);

long call_sigaction(const struct sf_call *call);
long call_sigprocmask(const struct sf_call *call);
long call_sigaltstack(const struct sf_call *call);

#endif
