/* A speculative process's view of its open files. Offsets are shared with the original, so this
 * process keeps its own and never moves the real ones.
 *
 * A descriptor is looked at when it is first used. The original trails behind, so it has not used
 * that descriptor since the fork either, and the real offset is still the one at the fork. */
#ifndef SF_DESCRIPTORS_H
#define SF_DESCRIPTORS_H

#include "host/shared_memory.h"
#include "runtime/sandbox/transfer.h"

#define SF_MAX_FILES 512

struct sf_inode {
    uint64_t device;
    uint64_t number;
    uint64_t size;          /* with the writes of this process */
    uint64_t size_limit;    /* where the disk is full or RLIMIT_FSIZE is reached */
    struct sf_span read;    /* covers what this process read */
    struct sf_span written; /* covers what it believes it wrote */
    bool is_undoable; /* it has changed what it read, so its held writes keep what they replace */
    enum sf_mapped mapped;
};

struct sf_description {
    enum sf_file_kind kind;
    int fd;         /* one descriptor that refers to it */
    int flags;      /* as this process believes them to be */
    int real_flags; /* which it has to leave alone */
    bool opened_here;
    bool broken;              /* a write would fail */
    bool is_written;          /* by this process, if it is no regular file */
    size_t unrelated_outputs; /* of the peers', as far as they were compared with it */
    uint64_t room;            /* for that output, even if nobody reads it */
    bool has_datagrams;
    uint64_t identity; /* the number of its inode */
    uint64_t offset;
    uint64_t held_offset;   /* the real offset once the held effects are released */
    struct sf_inode *inode; /* of a regular file */
};

void sf_descriptors_reset(void);

/* NULL if the descriptor is not open, is the runtime's own, or is one too many to track. */
struct sf_description *sf_descriptors_find(int fd);
struct sf_description *sf_descriptors_add_opened(int fd);
void sf_descriptors_remove(int fd);
const struct sf_inode *sf_descriptors_find_inode(uint64_t device, uint64_t number);

/* Only O_NONBLOCK can change, as a simulator does around a look at its keyboard. */
bool sf_descriptors_set_flags(struct sf_description *description, int flags);

/* From now on, a write to this file changes what has been read. */
void sf_descriptors_note_status(uint64_t device, uint64_t number);

/* Whether it has opened one and not closed it again, or changed a flag and not changed it back. */
bool sf_descriptors_differ(void);
void sf_descriptors_close_opened(void);

/* Holds the seek that brings the real offset to where this process believes it is. */
void sf_descriptors_hold_seek(struct sf_description *description);
void sf_descriptors_hold_all_seeks(void);

/* Another thread of the original may close a pipe or socket, and its peer must see that. */
void sf_descriptors_let_go_of_streams(void);

#endif
