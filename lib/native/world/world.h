/* The time line of `specfork native`: memory that the command and all the program's processes
 * share, under one lock. Times are nanoseconds since the program began. It holds no pointers. */
#ifndef NATIVE_WORLD_H
#define NATIVE_WORLD_H

#include "base/ticks.h"
#include "base/units.h"
#include "host/linux.h"

#include <specfork-native.h>
#include <stdatomic.h>
#include <sys/ucontext.h>

#define WORLD_VARIABLE "SPECFORK_NATIVE"
#define WORLD_MAGIC (UINT64_C(0x53464e4100000000) + sizeof(struct world))
#define TICK_SIGNAL 64
#define TICK_MARK 0x7469636b

#define FIRST_TIMER_ID 0x100000 /* beyond those that the kernel gives */

#define MAX_TASKS 4096
#define MAX_PROCESSES 1024
#define MAX_TIMERS 1024
#define MAX_DEVICES 64
#define MAX_CORES 1024
#define MAX_NOTES 32
#define MAX_RECORDS 65536
#define MAX_DEPARTED 256
#define MAX_INHERITED 64
#define MAX_REPLACED_FILES 2
#define NAME_SIZE 16
#define PATH_SIZE 128
#define TEXT_SIZE 512
#define LONGEST_INSTRUCTION 15
#define LOCKED_FILES 4093
#define PORTS 65536

/* The first five are on the time line: nothing later than their time may take effect. */
enum task_state {
    TASK_FREE,
    TASK_RUNNING,  /* on the host, so it has got further than `now` */
    TASK_PAUSED,   /* too far ahead, or waits for a core of the host */
    TASK_ASKING,   /* for its turn */
    TASK_SPEAKING, /* has the turn: all others have reached its time, and none of them acts */
    TASK_STOPPING, /* blocks, once all have reached its time */
    TASK_QUEUED,   /* waits for a virtual core */
    TASK_BLOCKED,
    TASK_AWAY /* where it cannot be followed: asleep in the kernel, or in a static program */
};

/* Who can end a wait. */
enum reach {
    REACH_INSIDE, /* only the program, so it can be part of a deadlock */
    REACH_OPEN,   /* the outside might */
    REACH_OUTSIDE /* the outside is expected to, so virtual time must not outrun real time */
};

/* What a blocked task looks again for. The lower bits each stand for some of the pipes. */
#define PIPE_TOPICS 60
#define TOPIC_PIPES ((UINT64_C(1) << PIPE_TOPICS) - 1)
#define TOPIC_DESCRIPTORS (UINT64_C(1) << 60) /* all other kinds */
#define TOPIC_LOCKS (UINT64_C(1) << 61)
#define TOPIC_SIGNALS (UINT64_C(1) << 62)
#define TOPIC_CONTINUING (UINT64_C(1) << 63) /* of a stopped process */
#define TOPIC_ALL (TOPIC_CONTINUING - 1)

/* A thread of the program. */
struct task {
    _Atomic uint32_t state; /* it sleeps on this */
    int tid;
    int process;
    int nice;
    uint64_t now;
    uint64_t limit;    /* at which it will tell its time; 0 once it was poked */
    uint64_t deadline; /* of its wait */
    uint64_t topics;
    enum reach reach;
    bool has_core;
    bool is_armed;               /* it has seen its limit */
    bool may_overrun;            /* its limit by a few ticks, as no event is near */
    _Atomic bool is_parked;      /* asleep on `state` */
    _Atomic bool is_dozing;      /* in a sleep of our own, though it may have been told to run */
    _Atomic bool is_polling;     /* asleep on descriptors */
    _Atomic bool is_owed_a_poke; /* from the supervisor, as another had no right to */
    bool is_stirred;             /* something may have come as it was about to block */
    bool is_close;               /* at a lock or a clock, where it may lead less */
    bool is_woken;               /* by a futex */
    bool is_futex_shared;
    uint64_t ticket; /* of its wait; at one time, the oldest has its turn first */
    uint32_t futex_bits;
    uint64_t futex_since;
    _Atomic uint64_t futex;
    uint32_t fast_forwards;
    uint32_t short_runs; /* in a row, each ended by a trap */
    _Atomic long call;   /* the system call that it is in, or was in last */
    _Atomic uint64_t signs_of_life;
    uint64_t began;
    uint64_t since; /* see struct specfork_thread */
    uint64_t busy;
    uint64_t share;
    uint64_t slice_end;
    uint64_t queued;
    uint64_t serial;
    char name[NAME_SIZE];
};

struct process {
    bool is_used;
    bool is_exiting;
    _Atomic bool has_sent_timers;
    int pid;       /* 0 while it is being made */
    int exec_task; /* or -1 */
    int suspended; /* the task that waits in vfork() for it, or -1 */
    uint64_t exec_cpu;
    uint64_t exit_cpu; /* the real clocks, as it began to exit */
    uint64_t exit_time;
    uint64_t serial;
    uint64_t busy;           /* of its tasks that have ended */
    char program[PATH_SIZE]; /* that it is about to run */
};

/* Where a signal goes. */
struct target {
    int process;
    int tid;    /* 0: any */
    int signal; /* 0: none */
};

struct timer {
    bool is_used;
    bool is_alarm;
    bool is_sent; /* it rests until the signal has been taken */
    struct target target;
    int clock;
    int overrun;
    uint64_t value;
    uint64_t next;
    uint64_t interval;
};

struct device {
    char path[PATH_SIZE];
    uint64_t due;         /* it does nothing that a program could notice before this */
    uint64_t grace_until; /* running tasks need not stop for it before this */
    _Atomic uint64_t interrupts;
    struct target listener;
    int listener_fd;
};

/* What the speaker wants of a device. */
struct request {
    int device;
    int pid;
    uint64_t time;
    bool is_instruction;
    uint64_t base; /* where the registers are mapped */
    uint64_t fault;
    uint64_t took;
    uint8_t code[LONGEST_INSTRUCTION];
    gregset_t registers;
    struct specfork_access accesses[SPECFORK_MAX_ACCESSES];
    size_t count;
};

enum record_kind {
    RECORD_RUNNING,
    RECORD_QUEUED,
    RECORD_COMPRESS,
    RECORD_FAST_FORWARD,
    RECORD_OUTSIDE_TIME,
    RECORD_THREAD, /* its whole life */
    RECORD_DEVICE,
    RECORD_INTERRUPT
};

struct record {
    enum record_kind kind;
    int pid;
    int tid; /* or the device */
    uint64_t from;
    uint64_t until;
    uint64_t busy;
    uint64_t queued;
    char name[NAME_SIZE];
};

/* What our own ways in and out cost a thread, besides the time that they measure themselves. */
struct costs {
    bool are_known;
    uint64_t call; /* a system call that does nothing, untrapped */
    uint64_t trap;
    uint64_t tick;
    uint64_t arming; /* of the timer, which runs meanwhile */
    uint64_t fault;
    uint64_t look; /* at its time, with no trap */
};

struct replaced_file {
    char path[PATH_SIZE];
    char replacement[PATH_SIZE];
};

enum policy {
    POLICY_FAIR,
    POLICY_FIFO,
    POLICY_PLUGIN
};

#define NOBODY (-1)
#define SUPERVISOR (-2)

struct world {
    /* Set by the command. */
    uint64_t magic;
    int supervisor;
    uint32_t cores;
    uint32_t host_cores;
    enum policy policy;
    uint64_t lead;
    uint64_t slice;
    uint64_t ns_per_cycle; /* of the time stamp counter, times 2^32 */
    uint64_t clock_bases[CLOCK_TAI + 1];
    bool is_traced;
    char preload[4096];
    char path[PATH_SIZE];
    uint64_t inherited[MAX_INHERITED]; /* inodes of the pipes that lead outside */
    struct replaced_file replaced_files[MAX_REPLACED_FILES];
    int replaced_file_count;
    struct costs costs;

    _Atomic uint32_t lock; /* the holder's process id */
    _Atomic uint32_t bell; /* the supervisor sleeps on this */
    int speaker;
    _Atomic uint32_t has_request; /* the speaker sleeps on this */
    bool has_begun;
    bool watches_files; /* so any call may make a descriptor ready */
    bool has_notices;   /* so a change to a descriptor may send a signal */
    bool has_failed;
    uint64_t now; /* all that is earlier has taken effect */
    uint64_t end;
    uint64_t starts;               /* how often a task was let run */
    _Atomic uint64_t last_reading; /* of a clock, by anyone */
    bool is_paced;                 /* all wait, and time passes as it really does */
    uint64_t paced_since;          /* in real time; 0 if nothing holds time back */
    uint64_t paced_from;
    uint64_t paced_until; /* in real time, even if nobody waits for the outside; or 0 */
    bool has_backlog;     /* TCP may hold data of the program's that it has not delivered */
    _Atomic uint64_t backlog_changes;
    uint64_t backlog_checked; /* after so many changes, none of it was on its way */
    uint64_t spinning_until;
    uint64_t least_share;
    uint32_t fast_forwards;
    uint32_t busy_cores;
    uint32_t living;
    uint64_t serials;

    /* Each is behind the last one in use. */
    _Atomic int task_count;
    int process_count;
    int timer_count;
    int device_count;
    int note_count;
    uint64_t departed_count;
    uint64_t records_written;
    uint64_t records_read;
    uint64_t records_lost;

    struct request request;
    struct device devices[MAX_DEVICES];
    struct {
        uint64_t address;
        int tid;
    } departed[MAX_DEPARTED]; /* threads whose id the kernel may have yet to clear */
    struct {
        int pid;
        uint64_t time;
    } endings[MAX_DEPARTED];         /* when the kernel had cleared away a process, by its id */
    uint8_t ports[PORTS / 8];        /* that the program has bound */
    bool locked_files[LOCKED_FILES]; /* by inode: the program has had a lock on it */
    char notes[MAX_NOTES][TEXT_SIZE];
    char failure[TEXT_SIZE];
    struct timer timers[MAX_TIMERS];
    struct process processes[MAX_PROCESSES];
    struct task tasks[MAX_TASKS];
    struct record records[MAX_RECORDS];
};

extern struct world *world;

#define FOR_EACH_TASK(each)                                                                        \
    for (struct task * (each) = world->tasks; (each) < world->tasks + world->task_count; (each)++)

static inline int task_number(const struct task *task)
{
    return (int)(task - world->tasks);
}

static inline int task_pid(const struct task *task)
{
    return world->processes[task->process].pid;
}

static inline bool task_is_on_time_line(const struct task *task)
{
    return task->state >= TASK_RUNNING && task->state <= TASK_STOPPING;
}

/* In the network's byte order. */
static inline bool port_is_own(uint16_t port)
{
    return port && (world->ports[port / 8] >> port % 8 & 1);
}

static inline bool backlog_is_unchecked(void)
{
    return world->has_backlog && world->backlog_checked != world->backlog_changes;
}

/* Never through the vDSO, which tells virtual time in the program. */
uint64_t real_clock(clockid_t clock);

/* The rest needs the lock. */

/* Something that could not be followed. It is told once, at the end. These two take no
 * floating point. */
__attribute__((format(printf, 1, 2))) void world_note(const char *format, ...);
/* The same for what ends the run. */
__attribute__((format(printf, 1, 2))) void world_fail(const char *format, ...);

void world_record(const struct record *record);
void world_record_span(enum record_kind kind, const struct task *task, uint64_t from);

#endif
