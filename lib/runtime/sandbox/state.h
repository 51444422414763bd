/* What the rules of the sandbox know about the process that they confine. */
#ifndef SF_STATE_H
#define SF_STATE_H

#include "host/linux.h"
#include "host/locks.h"

#include <limits.h>
#include <stdbool.h>

/* From a rule: the call cannot be made speculatively. */
#define SF_REFUSED LONG_MIN

/* In place of the number of a system call. */
#define SF_NO_CALL (-2)

/* Faults go to the simulator's own handlers, if it has any; a JIT may depend on that. */
#define SF_FAULT_SIGNALS                                                                           \
    (SF_SIGNAL(SIGSEGV) | SF_SIGNAL(SIGBUS) | SF_SIGNAL(SIGFPE) | SF_SIGNAL(SIGILL) |              \
     SF_SIGNAL(SIGTRAP))

#define SF_SANDBOX_STACK_SIZE ((size_t)256 << 10)

/* How far a leader has got. */
struct sf_position {
    uint64_t calls_proven;
    uint64_t reach;
    uint64_t call;
};

struct sf_sandbox_settings {
    int pid;                      /* what getpid() returns */
    int parent_pid;               /* what getppid() returns */
    int tid;                      /* what gettid() returns in the thread that entered */
    uint64_t cpu_ns;              /* the original's processor time at the fork */
    bool threaded;                /* the original has other threads, and this copy may start some */
    bool has_sleepers;            /* it has other threads, which sleep, and this copy has none */
    bool holds;                   /* effects are kept for the original to release */
    bool allows_random;           /* random bytes are known not to steer the simulation */
    sf_signals mask;              /* the simulator's signal mask */
    sf_signals handled;           /* signals for which the simulator has a handler */
    sf_signals pending;           /* signals that wait in the original */
    const struct sf_locks *locks; /* the original's */
    void *stack;                  /* SF_SANDBOX_STACK_SIZE bytes for the trap handler */
    int own_fds[3]; /* the runtime's descriptors, of which the first is /proc/self/maps */
    struct sf_position (*position)(void); /* NULL in a scout */
    void (*refuse)(long number); /* ends the process at a call or fault that it cannot take */
};

struct sf_sandbox {
    struct sf_sandbox_settings settings;
    /* A call was safe to make here, but the original must make it for itself: it has to execute
     * this stretch again instead of adopting its result. */
    bool must_repeat;
    long repeated_call; /* the first such, or SF_NO_CALL */
    bool lacks_locks;   /* so calls on memory may answer otherwise than in the original */
};

extern const struct sf_sandbox *const sf_sandbox;

void sf_sandbox_reset(const struct sf_sandbox_settings *settings);
void sf_sandbox_demand_repeat(void);

bool sf_sandbox_is_main_thread(void);

/* The call whose rule this thread is in, or SF_NO_CALL. */
long sf_sandbox_call_in_progress(void);
void sf_sandbox_note_call(long number);

#endif
