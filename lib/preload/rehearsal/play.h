/* A copy of the simulator whose calls get their lengths from a script, and not from the runtime.
 *
 * A director, itself a copy, stands still inside a hook and forks each play from there. */
#ifndef SF_REHEARSAL_PLAY_H
#define SF_REHEARSAL_PLAY_H

#include "preload/rehearsal/manner.h"
#include "preload/stage/stage.h"

struct play {
    struct manner manner;
    uint64_t (*grant)(uint64_t now, uint64_t wanted);
    /* These may be NULL. */
    void (*on_entry)(struct registers *registers);
    void (*on_call)(const struct subject *subject, uint64_t asked);
    void (*on_result)(uint64_t word);

    uint64_t cap;      /* a call in pieces ends after this many ticks; a script may change it */
    bool keeps_rounds; /* `wanted` ends where the simulator's own quantum would */
};

struct play_counts {
    uint64_t calls;            /* that were granted something */
    uint64_t longest_follower; /* that a call asked for which goes by the grant of another */
    uint64_t grants;
    uint64_t first_tick;
    uint64_t ticks; /* from there to the latest grant */
    uint64_t events;
    uint64_t stops;        /* those of them that were results */
    uint64_t kept_lengths; /* calls that asked for what the one before had got */
    bool is_inside;        /* the hooked function runs */
};

/* NULL in the real process. */
extern struct play *play;
extern struct play_counts *play_counts;
/* Of the hook that runs, or in which the director stands. */
extern struct registers *play_registers;

/* How far a variable on the stack may lie from a hook's registers. */
#define NEAR_STACK ((uintptr_t)64 << 10)

static inline bool play_is_local(uintptr_t address)
{
    return address - (uintptr_t)play_registers < NEAR_STACK;
}

/* Whether it stands for a register that a call need not keep. */
static inline bool play_is_scratch(uintptr_t address)
{
    return address - (uintptr_t)play_registers < offsetof(struct registers, kept);
}

/* Whether a word is no part of the simulator's state, in the hook that has these registers. */
bool play_is_ours(uintptr_t address, const struct registers *registers);

/* The least that leaves the next call its usual length. */
uint64_t play_grant_least(uint64_t now, uint64_t wanted);

/* Runs `direct`, which has to end the process. Returns in each of its plays. */
void play_direct(void (*direct)(void));

/* Returns once it has ended. */
enum stage_end play_run(const struct play *script);

#endif
