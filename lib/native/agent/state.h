/* What a thread and a process of the program keep to themselves.
 *
 * This code runs inside someone else's process, mostly in signal handlers. So it allocates only
 * with mmap(), keeps no descriptor, leaves errno alone and uses no floating point. */
#ifndef NATIVE_STATE_H
#define NATIVE_STATE_H

#include "base/compiler.h"
#include "base/span.h"
#include "native/agent/stopwatch.h"

#define LAST_SIGNAL 64
#define KNOWN_DESCRIPTORS 1024
#define MAX_STAND_INS 256
#define MAX_WINDOWS 256

enum descriptor_kind {
    KIND_UNKNOWN,
    KIND_FILE, /* never has to be waited for */
    KIND_PIPE,
    KIND_SOCKET,
    KIND_TERMINAL, /* or another device of the host */
    KIND_EPOLL,
    KIND_SIGNALS,
    KIND_OTHER
};

struct descriptor {
    uint8_t kind;
    uint8_t reach;
    uint8_t topic; /* the number of its bit */
};

/* Of a stand-in. It has a shared page of its own, and so lasts as long as any process has it. */
struct source {
    int device; /* or -1 for a timer */
    int clock;
    bool is_unread;
    bool is_async;
    uint64_t next;
    uint64_t interval;
    uint64_t interrupts; /* that it has been told of */
};

/* An eventfd that stands for a timerfd or a device. */
struct stand_in {
    int fd;
    struct source *source;
};

/* A device's registers, as they are mapped. */
struct window {
    struct sf_span range;
    uint64_t base; /* the address of offset 0 */
    int device;
    int protection; /* as the program believes it to be */
};

struct local {
    int pid;
    int process;
    bool has_had_threads;
    bool is_borrowed;                          /* its memory is its parent's, after vfork() */
    struct sf_action actions[LAST_SIGNAL + 1]; /* as the program believes them to be */
    struct descriptor descriptors[KNOWN_DESCRIPTORS];
    int epoll_sets[KNOWN_DESCRIPTORS]; /* how many have each as a member */
    enum reach least_epoll_reach;
    size_t stand_in_count;
    struct stand_in stand_ins[MAX_STAND_INS];
    size_t window_count;
    struct window windows[MAX_WINDOWS];
};

struct warp {
    enum record_kind kind;
    uint64_t from;
    uint64_t outer_factor;
};

/* What a kind of trap costs this thread at present. */
struct gauge {
    uint64_t cost;
    uint64_t traps;
    uint64_t left_at; /* in cycles, if the last trap was left to happen again at once; or 0 */
};

struct self {
    volatile char traps_calls; /* the kernel reads this. It is 0 in our own code. */
    volatile int caught;       /* a signal that waits for us to leave, or 0 */
    struct task *task;         /* NULL if the thread is not followed */
    struct local *local;       /* a child of vfork() has its own, in the parent's memory */

    struct stopwatch watch;
    struct gauge trap;
    struct gauge fault;
    uint64_t owed;        /* our share of what the stopwatch shows */
    uint64_t unpublished; /* virtual time that the task has yet to be charged */
    uint64_t factor;      /* by which its work is compressed; 0 outside time */
    uint64_t outside;     /* by which its clocks are ahead, outside time */
    uint64_t last_reading;

    /* For the calls that need no trap while it leads by little. */
    volatile uint64_t generation;
    uint64_t resumed_at;
    uint64_t free_until;  /* for a clock */
    uint64_t order_until; /* for a lock */
    bool minds_locks;
    uint64_t waits; /* so far */

    int timer;
    uint64_t timer_due;       /* in cycles */
    uint64_t supervisor_seen; /* the same */
    uint64_t ticks;
    uint64_t last_registers;
    uint64_t still_ticks; /* in a row, with the same registers */

    sf_signals hidden_mask; /* what it believes to be blocked, and we cannot do without */
    bool restores_mask;     /* after a call that has one of its own */
    sf_signals mask_to_restore;
    stack_t believed_stack;
    void *own_stack;
    uint64_t cleared_at_exit; /* the address of its id */

    size_t warp_count;
    struct warp warps[SPECFORK_MAX_WARPS];
};

extern SF_THREAD struct self self;

#endif
