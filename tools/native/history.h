/* What has happened on the time line, as far as the report and the trace need it. */
#ifndef TOOLS_HISTORY_H
#define TOOLS_HISTORY_H

#include "native/world/world.h"

#define MAX_HISTORY 2000000

struct history {
    struct record *records;
    size_t count;
    bool is_cut;
    uint64_t threads;
    uint64_t busy;
    uint64_t queued;
};

extern struct history history;

/* Takes the world's records. It needs the lock. */
void history_collect(void);

#endif
