/* Keeps a branch's effects to itself. Its descriptors and shared memory become private, so calls
 * on them can pass. A call that would reach anything else fails with EPERM. */
#ifndef SF_BRANCH_CONFINE_H
#define SF_BRANCH_CONFINE_H

#include "branch/descriptor_list.h"
#include "host/survey.h"

#include <stdbool.h>

struct sf_confinement {
    const char *folder; /* or NULL */
    int result_fd;
    uint64_t timeout_ns;
    /* The trunk's, at the fork. */
    const struct sf_survey *survey;
    struct sf_descriptor_list descriptors;
    sf_signals mask;
    sf_signals pending;
};

bool sf_confine(const struct sf_confinement *confinement);

#endif
