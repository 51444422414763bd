/* The threads of one process, and how they share out a round: one quantum of all cores.
 *
 * Each core has a seat. A thread takes its own seats in rising order, and then any that are left,
 * so a thread that the host holds back is not waited for unless it has begun. Between rounds the
 * others touch nothing but the crew, so the first may then copy or overwrite all other memory. */
#ifndef SF_CREW_H
#define SF_CREW_H

#include <specfork-pool.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>

#define CREW_MAX_CORES 1024
#define CREW_MAX_THREADS 64
/* Processors fetch cache lines in pairs. */
#define CREW_APART 128

struct crew {
    struct specfork_pool_options options; /* with the number of threads that there are */
    struct member {
        struct crew *crew;
        size_t number;
    } members[CREW_MAX_THREADS];

    alignas(CREW_APART) _Atomic uint32_t round; /* a futex */
    _Atomic uint32_t sleepers;
    _Atomic unsigned first_processor; /* of the first thread, when it last woke the others */
    uint64_t now;
    uint64_t length;
    uint32_t sse_control;
    uint16_t x87_control;

    struct seat {
        alignas(CREW_APART) _Atomic unsigned state;
        void (*act)(void *argument);
        void *argument;
    } seats[CREW_MAX_CORES];
};

/* The crew must be all zeros. */
void crew_init(struct crew *crew, const struct specfork_pool_options *options);

/* What each thread but the first does for ever, given its member. */
_Noreturn void crew_work(void *member);

void crew_run(struct crew *crew, uint64_t now, uint64_t length);

/* Returns false if no crew runs a core on this thread, so that `act` can be called at once. */
bool crew_have_done(void (*act)(void *argument), void *argument);

#endif
