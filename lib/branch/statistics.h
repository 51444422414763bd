/* Where samples go, and what they say. Pure logic. */
#ifndef SF_BRANCH_STATISTICS_H
#define SF_BRANCH_STATISTICS_H

#include <specfork-branch.h>
#include <stddef.h>
#include <stdint.h>

struct sf_sample {
    double amounts[SPECFORK_MAX_METRICS];
    double per;
};

/* Where the warm-up of sample `index` out of `count` begins. There is one sample in each equal
 * share of the run, at a random place in it: at a fixed place, the samples could all fall on the
 * same phase of a periodic workload. */
uint64_t sf_sample_position(const struct specfork_sampling *sampling, uint64_t count,
                            uint64_t index);

/* From at least two samples in the order of their positions. */
struct specfork_estimate sf_estimate(const struct specfork_sampling *sampling,
                                     const struct sf_sample *samples, size_t count, size_t metric);

#endif
