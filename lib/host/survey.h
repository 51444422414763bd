/* What the runtime must know about the process before it forks. */
#ifndef SF_SURVEY_H
#define SF_SURVEY_H

#include "base/span.h"
#include "host/linux.h"
#include "host/locks.h"
#include "host/timers.h"

#define SF_MAX_ADVISED 256

/* Memory that the simulator asked not to be inherited (MADV_DONTFORK, MADV_WIPEONFORK). */
struct sf_advised {
    struct sf_span range;
    int lift;    /* the advice that makes a fork copy it */
    int restore; /* the advice that the simulator gave */
};

struct sf_survey {
    uint64_t threads;
    uint64_t mapped_bytes;
    uint64_t locked_bytes;
    bool traced;
    struct sf_timers timers;
    sf_signals handled; /* signals with a handler */

    bool layout_known;
    bool shares_memory;                    /* has a writable shared mapping of its own */
    bool may_share_memory;                 /* or any other, which may change */
    uint64_t private_bytes;                /* of writable private address space */
    struct sf_span largest_in_small_pages; /* anonymous, nearly all touched; or empty */
    bool uses_userfaultfd;                 /* whose registrations a fork drops */
    struct sf_locks locks;
    size_t advised_count;
    struct sf_advised advised[SF_MAX_ADVISED];
};

/* The runtime's shared memory, which is not the simulator's. */
enum sf_own_memory {
    SF_OWN_EXCHANGE,
    SF_OWN_JOURNAL,
    SF_OWN_MEMORIES
};
void sf_survey_disregard(enum sf_own_memory which, struct sf_span range);
bool sf_survey_is_own_memory(struct sf_span range);

/* Returns 0 or -errno. Reading the layout walks the page tables, so it is read again only after
 * `layout_known` was cleared, or when it may change unseen. */
int sf_survey_update(struct sf_survey *survey);

/* Whether the next update will take the layout on trust. */
bool sf_survey_trusts_layout(const struct sf_survey *survey);

bool sf_host_is_valgrind(void);

#endif
