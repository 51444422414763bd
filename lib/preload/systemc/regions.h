/* Whether a part of a target is memory. It counts as a device until it has behaved like memory. */
#ifndef SF_SYSTEMC_REGIONS_H
#define SF_SYSTEMC_REGIONS_H

#include "preload/systemc/recall.h"

/* One module may hold both memory and registers, but hardly so close together. */
#define REGION_BITS 16
#define REGION_LINE_BITS 6

/* All zeros is a new one. */
struct region {
    bool is_memory;
    bool is_read_only; /* so the first write asks anew */
    bool has_echoed;
    bool has_surprised;
    unsigned echoes; /* in a row */
    uint64_t echoed_at;
    uint64_t reads;
    uint64_t roaming_reads; /* that were no poll of one word */
    unsigned written_count;
    uint64_t written[(1 << (REGION_BITS - REGION_LINE_BITS)) / 64]; /* a bit for each line */
    uint64_t cached; /* where the same bytes lie in the target behind it, or 0 */
};

struct region_access {
    uint64_t address;
    uint64_t length;
    bool is_write;
    bool reads_on; /* where the last read has ended */
    bool allows_dmi;
    enum recalled recalled;
    uint64_t step; /* the time, in steps of a CPU */
};

void region_learn(struct region *region, const struct region_access *access);

/* Whether a CPU that uses it shows its data, and not only its fetches or its devices. */
static inline bool region_holds_data(const struct region *region)
{
    enum {
        READS_OF_DATA = 1000
    };
    if (region->is_memory)
        return !region->is_read_only;
    return !region->has_surprised &&
           (region->has_echoed || (region->written_count > 0 && region->reads >= READS_OF_DATA));
}

#endif
