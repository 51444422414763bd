/* Answers the calls that look for input, without making them. */
#ifndef SF_POLLING_H
#define SF_POLLING_H

#include "host/trap.h"
#include "runtime/sandbox/readiness.h"

struct sf_poller {
    /* NULL if the answer cannot be given. */
    const struct sf_readiness *(*look)(int fd, short events);
    bool (*blocks)(int fd);
    /* Lets a time-out pass, or returns false. */
    bool (*wait)(uint64_t nanoseconds);
};

/* Returns SF_REFUSED if the call would take input or block, or is of another kind. It has then
 * changed nothing that the real call depends on. */
long sf_polling_answer(const struct sf_call *call, const struct sf_poller *poller);

#endif
