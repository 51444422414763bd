/* Memory in a speculative process: shared mappings become private copies, and the rules for
 * calls that change the address space. */
#ifndef SF_MAPPINGS_H
#define SF_MAPPINGS_H

#include "host/trap.h"

/* Returns false if some shared memory could not be put out of reach. */
bool sf_mappings_isolate(void);

enum sf_mapped {
    SF_NOT_MAPPED,
    SF_MAPPED,
    SF_MAPPED_AND_COPIED
};
enum sf_mapped sf_mappings_find_file(uint64_t device, uint64_t inode);

long sf_memory_map(const struct sf_call *call);
long sf_memory_change(const struct sf_call *call);
long sf_memory_advise(const struct sf_call *call);

#endif
