/* What the runtime must know about the process before it forks. */
#ifndef SF_SURVEY_H
#define SF_SURVEY_H

#include "base/span.h"
#include "host/linux.h"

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
    bool traced;
    bool has_cpu_timer;
    sf_signals handled; /* signals with a handler */

    bool layout_known;
    bool shares_memory;                    /* has a writable shared mapping of its own */
    bool may_share_memory;                 /* or one that could be made writable */
    uint64_t private_bytes;                /* of writable private address space */
    uint64_t small_page_bytes;             /* of that, in memory and not in huge pages */
    struct sf_span largest_in_small_pages; /* anonymous, nearly all touched; or empty */
    size_t advised_count;
    struct sf_advised advised[SF_MAX_ADVISED];
};

/* The runtime's shared memory, which is not the simulator's. */
extern struct sf_span sf_own_shared_memory;

/* Returns 0 or -errno. Reading the layout walks the page tables, so it is read again only after
 * `layout_known` was cleared, or when it may change unseen. */
int sf_survey_update(struct sf_survey *survey);

bool sf_host_is_valgrind(void);
/* Whether the kernel merges equal pages, which hides from a snapshot that they were written. */
bool sf_host_merges_pages(void);

#endif
