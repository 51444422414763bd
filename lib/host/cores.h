#ifndef SF_CORES_H
#define SF_CORES_H

#include "base/ticks.h"

/* The cores that this process may keep busy: by its affinity and its cgroups' quotas. */
uint64_t sf_host_cores(void);

/* The same from the quotas alone, given the files of another tree. SF_NEVER if there is none. */
uint64_t sf_cgroup_cores(const char *membership, const char *root);

#endif
