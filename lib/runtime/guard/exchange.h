/* What a backup and its leader say to each other. Catch Up is a counter in shared memory, so it
 * costs no system call; every other command goes through a pipe, on which the backup sleeps. */
#ifndef SF_EXCHANGE_H
#define SF_EXCHANGE_H

#include "base/units.h"
#include "host/linux.h"
#include "runtime/forecast/scouting.h"
#include "runtime/guard/fallback.h"
#include "runtime/guard/page_list.h"
#include "runtime/logic/interval.h"
#include "runtime/run/costs.h"
#include "runtime/sandbox/readiness.h"

#include <stdalign.h>
#include <stdatomic.h>

#define SF_MAX_GRANTS ((uint64_t)1 << 17)
#define SF_SLOTS 2
#define SF_NO_SPARE (-1)
#define SF_PAGES_PER_ORDER 256
/* The heartbeat of a leader that is copying memory for the runtime, which may take a while. */
#define SF_BUSY 0

/* A quantum longer than one tick. All other calls were answered with 1. */
struct sf_grant {
    uint64_t call; /* how many quanta came before it */
    struct sf_span ticks;
    uint64_t digest;
};

/* A proven snapshot. */
struct sf_checkpoint {
    unsigned slot;
    uint64_t grants;    /* made before it */
    uint64_t held_size; /* of the effects before it */
};

/* SF_RELEASE_OUTPUT asks for a checkpoint only if something is held. */
enum sf_request {
    SF_CARRY_ON,
    SF_RELEASE_OUTPUT,
    SF_TAKE_CHECKPOINT,
    SF_TAKE_LAST_CHECKPOINT
};

struct sf_exchange {
    /* From the leader. A grant is proven when time has passed its end with no late event. */
    alignas(64) _Atomic uint64_t calls_proven;
    _Atomic uint64_t grants_proven;
    _Atomic uint64_t heartbeat;
    _Atomic uint64_t reach;
    _Atomic uint64_t setup_ns; /* spent on entering the sandbox */
    size_t doubted_size;       /* of the held effects */
    struct sf_checkpoint spares[SF_SLOTS];
    atomic_int newest_spare; /* or SF_NO_SPARE */
    /* From the backup. */
    alignas(64) _Atomic uint64_t grants_taken;
    _Atomic uint32_t request;
    _Atomic uint32_t commands_done; /* a futex */
    /* These last from one leader to the next. */
    alignas(64) struct sf_leader_costs costs;
    struct sf_pacing pacing;
    uint64_t extra_rewinds;
    uint64_t accidents; /* leaders that have ended while they ran cores side by side */
    struct sf_readiness_table readiness; /* until the backup has got past them */

    alignas(64) struct sf_grant grants[SF_MAX_GRANTS];
    struct sf_scouting scouting;
};

struct sf_slot {
    size_t resident; /* bytes of `pages` */
    struct sf_page_list list;
    alignas(SF_PAGE) unsigned char pages[SF_MOST_LISTED_BYTES];
};

/* What only a sleeping backup and its leader need. */
struct sf_store {
    struct sf_slot slots[SF_SLOTS];
    struct sf_page_list latest;
    size_t order_count;
    uint64_t order[SF_PAGES_PER_ORDER];
    alignas(SF_PAGE) unsigned char delivery[SF_PAGES_PER_ORDER][SF_PAGE];
};

enum sf_command_kind {
    SF_CHECKPOINT_READY, /* a snapshot is proven: release the held effects and adopt it */
    SF_SEND_PAGES,       /* those of the store's order, as the backup has them */
    SF_EXIT,             /* the leader's work is done */
    SF_ROLLBACK,         /* an event came late: catch up, then cut at the hint */
    SF_FALLBACK,         /* the leader cannot go on: catch up, then run the rest coupled */
};

struct sf_command {
    enum sf_command_kind kind;
    enum sf_cause cause;
    long call;
    struct sf_span hint;
    bool is_vague;    /* the event's time is unknown, so the hint is its whole quantum */
    bool must_repeat; /* the leader made a call that the backup has to make itself */
    bool was_scouted; /* a scout had been past the late event */
    struct sf_checkpoint checkpoint;
};

extern struct sf_exchange *sf_exchange;
extern struct sf_store *sf_store; /* or NULL */

/* Private memory that no snapshot includes: the sandbox's stack, the one for parking, and then the
 * stash, if there is a store. */
extern struct sf_span sf_scratch;
void *sf_parking_stack(void);
struct sf_span sf_stash(void);

/* Reserves all this memory, the store only if it can be had. */
bool sf_exchange_init(bool with_store);
void sf_exchange_reset(uint64_t call);
/* Puts private memory in its place, which has only the costs so far. */
void sf_exchange_leave(void);

/* The backup's end of a pipe. The simulator may close it, or dup2() over it, at any time. */
struct sf_pipe {
    int fd;
    uint64_t device;
    uint64_t inode;
};

/* Returns the other end, or -errno. */
int sf_pipe_open(struct sf_pipe *pipe);
void sf_pipe_close(struct sf_pipe *pipe);
void sf_pipe_send(int fd, const struct sf_command *command);
/* The leader's wait for what it has sent, and the backup's word that ends it. */
void sf_pipe_send_and_wait(int fd, const struct sf_command *command);
void sf_exchange_confirm(void);

enum sf_reception {
    SF_SILENCE,
    SF_RECEIVED,
    SF_HUNG_UP
};
enum sf_reception sf_pipe_receive(struct sf_pipe *pipe, uint64_t timeout_ns,
                                  struct sf_command *command);

#endif
