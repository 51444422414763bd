/* Keeps a speculative process from having any effect on the world. Every system call is trapped;
 * output is dropped or held, input is read without being consumed, and anything else ends the
 * process. There is no way out again. */
#ifndef SF_SANDBOX_H
#define SF_SANDBOX_H

#include "base/compiler.h"
#include "host/linux.h"

#include <stdbool.h>

#define SF_SANDBOX_STACK_SIZE ((size_t)256 << 10)

struct sf_sandbox {
    int pid;            /* what getpid() returns */
    int parent_pid;     /* what getppid() returns */
    int tid;            /* what gettid() returns in the thread that entered */
    bool threaded;      /* the original has other threads, and this copy may start some */
    bool holds;         /* effects are kept for the original to release */
    bool allows_random; /* random bytes are known not to steer the simulation */
    sf_signals mask;    /* the simulator's signal mask */
    sf_signals handled; /* signals for which the simulator has a handler */
    sf_signals pending; /* signals that wait in the original */
    void *stack;        /* SF_SANDBOX_STACK_SIZE bytes for the trap handler */
    int own_fds[3];     /* the runtime's descriptors, of which the first is /proc/self/maps */
    void (*refuse)(long number); /* ends the process at a call that cannot be undone */
};

/* Valid after sf_sandbox_enter(). */
extern struct sf_sandbox sf_sandbox;

/* Set by a call that was safe to make here, but that the original must make for itself: it has to
 * execute this stretch again instead of adopting its result. */
extern bool sf_sandbox_must_repeat;

bool sf_sandbox_enter(const struct sf_sandbox *settings);

/* The calling thread's signal mask, as the simulator believes it to be. */
extern SF_THREAD sf_signals sf_sandbox_mask;

/* Faults go to the simulator's own handlers, if it has any; a JIT may depend on that. */
#define SF_FAULT_SIGNALS                                                                           \
    (SF_SIGNAL(SIGSEGV) | SF_SIGNAL(SIGBUS) | SF_SIGNAL(SIGFPE) | SF_SIGNAL(SIGILL) |              \
     SF_SIGNAL(SIGTRAP))

#endif
