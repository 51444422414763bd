/* Branches of a running simulation, and statistical sampling on top of them.
 * pkg-config: specfork-branch. It works with or without libspecfork. See specfork_branch(3) and
 * specfork_sample(3). In every struct, `size` is its sizeof, and 0 selects a field's default. */
#ifndef SPECFORK_BRANCH_H
#define SPECFORK_BRANCH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPECFORK_MAX_RESULT_SIZE 4000
#define SPECFORK_MAX_METRICS 8

enum specfork_outcome {
    SPECFORK_RETURNED, /* it called specfork_branch_return() */
    SPECFORK_EXITED,   /* it exited instead; `code` is the status */
    SPECFORK_CRASHED,  /* `code` is the signal */
    SPECFORK_TIMED_OUT,
};

struct specfork_branch_result {
    uint64_t id;
    enum specfork_outcome outcome;
    int code;
    const void *data; /* valid during the callback, and aligned for any type */
    size_t data_size;
};

struct specfork_branch_options {
    size_t size;
    /* Called in the trunk, from the two calls below that take the set, once for each branch. */
    void (*on_result)(const struct specfork_branch_result *result, void *context);
    void *context;
    const char *folder;  /* the effects of a branch go to FOLDER/ID/; NULL drops them */
    uint64_t max_live;   /* default: the number of cores; at most 128 */
    uint64_t timeout_ms; /* default: a minute */
};

struct specfork_branches;

/* Returns 0 or -errno. */
int specfork_branches_open(const struct specfork_branch_options *options,
                           struct specfork_branches **branches);

/* Branches the committed state: a speculative run never gets past this call. Returns 1 in the
 * branch, 0 in the trunk, or -errno. Waits while `max_live` branches are alive. */
int specfork_branch(struct specfork_branches *branches, uint64_t id);

/* Ends a branch, and hands the trunk up to SPECFORK_MAX_RESULT_SIZE bytes. */
__attribute__((noreturn)) void specfork_branch_return(const void *data, size_t size);

/* Waits for the remaining branches, and frees the set. */
void specfork_branches_close(struct specfork_branches *branches);

struct specfork_sampler;

/* Positions and lengths are in any one unit of the simulator's: ticks, or instructions. */
struct specfork_sampling {
    size_t size;
    /* Simulates from position 0 in the fast gear, and takes the samples. It runs once for each
     * pass, in a child process. Returns 0 on success. */
    int (*pass)(struct specfork_sampler *sampler, void *context);
    void *context;
    uint64_t length;  /* of the whole run */
    uint64_t warm_up; /* in the detailed gear, before each measurement */
    uint64_t measure; /* the length of a measurement */
    uint64_t metrics; /* default 1 */
    uint64_t samples; /* in the first pass; default 100, at least 30 */
    uint64_t seed;
    double target;       /* for the first metric: half width over mean; default 0.05 */
    double confidence;   /* default 0.95 */
    uint64_t max_passes; /* default 4 */
    uint64_t timeout_ms; /* of a sample; default: a minute */
};

struct specfork_estimate {
    size_t size;
    double mean;
    double half_width;
    uint64_t samples;        /* of the last pass, which alone counts */
    uint64_t failed;         /* its samples that returned nothing */
    uint64_t samples_needed; /* for the target; above `samples` if the target was not reached */
    uint64_t passes;
    uint64_t shortest_run; /* the least length that captures the variability, wherever it begins */
};

/* Fills one estimate for each metric; set the `size` of the first. Returns 0 or -errno. */
int specfork_sample(const struct specfork_sampling *options, struct specfork_estimate *estimates);

/* The position at which the next sample's warm-up begins, or UINT64_MAX after the last. */
uint64_t specfork_sampler_next(const struct specfork_sampler *sampler);

/* Call at that position. Returns like specfork_branch(). */
int specfork_sampler_branch(struct specfork_sampler *sampler);

/* Ends the sample's branch. A metric is the sum of its amounts over the sum of `per`: for IPC,
 * instructions per cycles. */
__attribute__((noreturn)) void specfork_sampler_return(const struct specfork_sampler *sampler,
                                                       const double *amounts, double per);

#ifdef __cplusplus
}
#endif

#endif
