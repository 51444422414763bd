/* The simulator's view of its signals, while its system calls are trapped.
 *
 * Trapping needs a mask, handlers and an alternate stack that are not the simulator's. It must see
 * none of them, neither through a system call nor in a handler's frame, or it would keep them. */
#ifndef SF_SIGNAL_VIEW_H
#define SF_SIGNAL_VIEW_H

#include "host/trap.h"

struct sf_view_settings {
    sf_signals mask;    /* the simulator's */
    sf_signals handled; /* those of its handlers that may run */
    /* What is blocked besides the simulator's mask, or NULL. */
    sf_signals (*also_blocked)(sf_signals mask);
    /* The stack for traps. With none, they share the simulator's. */
    void *stack;
    size_t stack_size;
    /* Or NULL. `disarms`: the delivery resets the handler or the alternate stack. */
    void (*before_handler)(const siginfo_t *info, bool disarms);
};

/* Starts trapping, and lets signals in. Call it with all of them blocked. */
bool sf_view_begin(const struct sf_view_settings *settings, sf_trap_handler handler);
/* Only for a view without a stack. The caller then has to set sf_view_mask(). */
void sf_view_end(void);

/* Of the calling thread, as the simulator believes them to be. */
sf_signals sf_view_mask(void);
stack_t sf_view_stack(void);
/* After memory was overwritten with another state of this thread. */
void sf_view_apply_mask(void);

/* What a trap handler does for these calls. */
long sf_view_sigprocmask(const struct sf_call *call);
long sf_view_sigreturn(const struct sf_call *call);
long sf_view_sigaction(const struct sf_call *call);   /* not for SIGSYS */
long sf_view_sigaltstack(const struct sf_call *call); /* only for a view with a stack */

#endif
