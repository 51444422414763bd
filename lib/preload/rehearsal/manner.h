/* How the calls of a --step, --slice or --until function from one loop are cut short. */
#ifndef SF_REHEARSAL_MANNER_H
#define SF_REHEARSAL_MANNER_H

#include "base/ticks.h"
#include "preload/patch/hook.h"
#include "preload/patch/types.h"

/* The calls by which an event may trail its cause. */
#define LOOK_BACK 3
#define MANNER_MAX_COPIES 8
#define MANNER_MAX_CLOCKS 8
#define MANNER_MAX_STOPS 4
#define NEAR_ARGUMENT ((uintptr_t)4 << 10)
#define MANNER_MAX_ODD_RESULTS 4

/* The function, and what the user has said of it. */
struct subject {
    const char *name;
    uintptr_t address;
    unsigned argument;       /* that holds the length, or 0 */
    bool may_split;          /* it is no --slice */
    bool is_a_guess;         /* of `specfork list` */
    unsigned clock_argument; /* or 0 */
    uint64_t raised_quantum; /* in place of the simulator's own, or 0 */
    bool names_cpu;
    bool names_elapsed;
    struct signature signature;
};

enum result_kind {
    RESULT_OTHER,
    RESULT_RAN,  /* how far it ran */
    RESULT_LEFT, /* what is left of the length; below 0 after an overshoot */
    RESULT_CODE, /* the same each time, until something happens */
};

struct manner {
    bool is_played;    /* its loop was seen in a play */
    bool is_rehearsed; /* and could be judged */
    bool is_until;     /* the argument is the time at which a call ends */
    /* Called in pieces until the whole length has run. Else it is called once, for less. */
    bool is_split;
    unsigned length_bytes; /* 0 if unknown */
    uint64_t step;         /* how far it runs when it is asked for one tick */

    enum result_kind result;
    unsigned result_bytes;
    bool is_result_used;
    bool is_result_a_statistic; /* the caller does not branch on it */
    int64_t usual_result;
    int64_t latest_result;
    unsigned repeats; /* of that */
    size_t odd_count;
    int64_t odd_results[MANNER_MAX_ODD_RESULTS]; /* whose sequels have been played */
    bool idles_for_length;                       /* time goes on when it has run for 0 */
    bool adds_rest;                              /* to a result of what is left */

    bool has_followers;         /* other CPUs or functions take turns with the first */
    unsigned cpu_argument;      /* 0 unless several CPUs were seen to take turns */
    uint64_t followers_quantum; /* the longest; 0 if none took part in the rehearsal */
    bool scales_followers;      /* the CPUs behind the first do not go by how far that ran */

    /* Where the caller has the length too, to account for it. Each is cut short with it. */
    uint32_t *copies[MANNER_MAX_COPIES];
    void *variable; /* the one that --quantum names, or NULL */
    /* To which it has added a multiple of the length before the call. They are corrected. */
    struct derived_word {
        void *address;
        unsigned bytes;
        int32_t factor;
    } derived[MANNER_MAX_COPIES];
    bool keeps_length;     /* the next call then asks for no more than this one got */
    bool has_local_source; /* among the copies; a compiler takes that for a constant */

    uint64_t quantum; /* the simulator's own, in the rehearsal */
    /* Words that kept step with the time there. */
    struct clock_word {
        const uint32_t *address;
        bool counts_down;
        bool is_on_heap;
    } clocks[MANNER_MAX_CLOCKS];
    uint64_t event_gap; /* the mean, in a play; 0 if there was none */
    bool has_event_per_call;

    struct stop_flag {
        unsigned argument; /* behind which it lies, or 0 */
        uintptr_t offset;
        unsigned bytes; /* 0 behind the last */
    } stops[MANNER_MAX_STOPS];
};

static inline uint32_t clock_word_read(const struct clock_word *clock)
{
    return clock->counts_down ? -*clock->address : *clock->address;
}

static inline bool manner_has_copy(const struct manner *manner, const void *word)
{
    for (size_t i = 0; i < MANNER_MAX_COPIES && manner->copies[i]; i++) {
        if (manner->copies[i] == word)
            return true;
    }
    return false;
}

static inline void manner_add_copy(struct manner *manner, uint32_t *word)
{
    for (size_t i = 0; i < MANNER_MAX_COPIES && !manner_has_copy(manner, word); i++) {
        if (!manner->copies[i])
            manner->copies[i] = word;
    }
}

/* Those that hold `from`, but for the one at `spared`. Returns whether any held it. */
static inline bool manner_shorten_copies(const struct manner *manner, uint64_t from, uint64_t to,
                                         const void *spared)
{
    bool has_copy = false;
    for (size_t i = 0; i < MANNER_MAX_COPIES && manner->copies[i]; i++) {
        if (*manner->copies[i] != from)
            continue;
        if (manner->copies[i] != spared)
            *manner->copies[i] = (uint32_t)to;
        has_copy = true;
    }
    return has_copy;
}

/* Where a call comes from. */
struct site {
    uintptr_t code;
    const uint64_t *stack;
};

static inline struct site site_of(const struct registers *registers)
{
    return (struct site){registers->stack[-1], registers->stack};
}

static inline bool site_equals(struct site one, struct site other)
{
    return one.code == other.code && one.stack == other.stack;
}

static inline bool is_behind_argument(uintptr_t address, const struct registers *registers)
{
    for (size_t i = 0; i < HOOK_REGISTER_ARGUMENTS; i++) {
        if (address - registers->arguments[i] < NEAR_ARGUMENT)
            return true;
    }
    return false;
}

static inline uint64_t low_bytes(uint64_t word, unsigned bytes)
{
    return bytes >= sizeof word ? word : word & ((UINT64_C(1) << 8 * bytes) - 1);
}

static inline int64_t signed_low_bytes(uint64_t word, unsigned bytes)
{
    const unsigned unused = bytes >= sizeof word ? 0 : 64 - 8 * bytes;
    return (int64_t)(word << unused) >> unused;
}

/* A narrow count is never negative. */
static inline int64_t manner_result(const struct manner *manner, uint64_t word)
{
    const bool is_narrow_count =
        manner->result == RESULT_RAN && manner->result_bytes < sizeof(int32_t);
    return is_narrow_count ? (int64_t)low_bytes(word, manner->result_bytes)
                           : signed_low_bytes(word, manner->result_bytes);
}

#endif
