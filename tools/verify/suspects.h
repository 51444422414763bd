/* What runs and fires in a stretch of time, beside what always does. */
#ifndef TOOLS_SUSPECTS_H
#define TOOLS_SUSPECTS_H

#include "verify/bisect.h"

#define MAX_SUSPECTS 8

struct suspects {
    size_t count;
    struct suspect {
        enum entry_kind kind;
        char *name;  /* printable */
        char *value; /* for --watch or --event; NULL if neither takes it */
        uint64_t tick;
        bool is_reported;
    } items[MAX_SUSPECTS];
    uint32_t cores; /* that were seen to take turns */

    bool begins_there;       /* the first is in the stretch itself */
    bool begins_with_access; /* to memory, by the name of a function */
    bool has_kernel_work;    /* a SystemC process, or an event that is not watched, is among them */
};

struct suspects suspects_find(const struct probes *probes, const struct stretch *stretch);
void suspects_free(struct suspects *suspects);

#endif
