/* The log of effects that a speculative process holds for the original, in memory they share. */
#ifndef SF_HELD_H
#define SF_HELD_H

#include "base/units.h"
#include "runtime/sandbox/state.h"
#include "runtime/sandbox/transfer.h"

/* When the log is full, the original executes the stretch itself, so nothing is lost. */
#define SF_HELD_CAPACITY (8 * SF_MIB)

/* Where a write to a regular file goes. */
struct sf_place {
    const void *file; /* the same for all its descriptors */
    uint64_t offset;
    bool is_undoable;
};

/* A system call for the original to make. Output follows its record, padded to 8 bytes. If it is
 * undoable, as much room follows again, for the bytes that it replaces. */
struct sf_effect {
    long number;
    long args[4];
    long result; /* of a call on memory */
    uint64_t length;
    struct sf_place place;
    enum sf_file_kind kind;
    bool blocks;
    bool may_fail;
    /* What was proven before its first write, and the reach at its last. */
    struct sf_position position;
};

static inline size_t sf_effect_size(const struct sf_effect *effect)
{
    return sizeof *effect + (((effect->length + 7) & ~(uint64_t)7) << effect->place.is_undoable);
}

static inline bool sf_effect_is_sync(const struct sf_effect *effect)
{
    return effect->number == SYS_fsync || effect->number == SYS_fdatasync;
}

static inline bool sf_effect_is_on_memory(const struct sf_effect *effect)
{
    return effect->length == 0 && effect->number != SYS_lseek && !sf_effect_is_sync(effect);
}

/* SF_HELD_CAPACITY bytes of shared memory, set at the start. */
extern unsigned char *sf_held_log;
extern size_t sf_held_size;
/* Shared too: the size, if the log has a write that may fail. */
extern volatile size_t *sf_held_doubted_size;

static inline struct sf_effect *sf_held_at(size_t position)
{
    return (void *)(sf_held_log + position);
}

void sf_held_reset(void);
/* `traits` has the fields from `place` to `may_fail`. */
void sf_held_add_output(const struct sf_transfer *transfer, struct sf_effect traits);
void sf_held_add_sync(const struct sf_call *call);
void sf_held_add_seek(int fd, long distance);
void sf_held_add_memory_call(const struct sf_call *call, long result);

/* Whether it has all output that is not released. If so, this gives a read what was written. */
bool sf_held_is_whole(void);
void sf_held_overlay(const struct sf_transfer *read, struct sf_place place);

/* Returns the size of the log. Later effects begin a new record. */
size_t sf_held_seal(void);
/* Forgets the sealed part, once the original has released it. */
void sf_held_drop(size_t size);
/* Forgets all that follows a sealed part. */
void sf_held_cut(size_t size);

/* In the original: the first write that may fail, in a quantum after this many; or NULL. */
const struct sf_effect *sf_held_find_doubt(uint64_t calls);

/* In the first `size` bytes. */
bool sf_held_has_memory_calls(size_t size);

#endif
