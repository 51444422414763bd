/* Systematic sampling: passes over the run, each denser than the last, until the target is met. */
#include "base/float_state.h"
#include "base/sized.h"
#include "base/ticks.h"
#include "branch/statistics.h"
#include "host/proc.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define KEPT_DESCRIPTORS 1024
#define FEWEST_SAMPLES 30
#define MOST_SAMPLES 1000000
#define FIRST_RELEASED_SIZE SF_SIZE_THROUGH(struct specfork_sampling, timeout_ms)
#define FIRST_ESTIMATE_SIZE SF_SIZE_THROUGH(struct specfork_estimate, shortest_run)

struct specfork_sampler {
    const struct specfork_sampling *sampling;
    struct specfork_branches *branches;
    uint64_t count;
    uint64_t next;
    int samples_fd; /* a file, since writable shared memory would be copied for each branch */
};

uint64_t specfork_sampler_next(const struct specfork_sampler *sampler)
{
    if (sampler->next >= sampler->count)
        return SF_NEVER;
    const unsigned float_state = sf_float_enter();
    const uint64_t position = sf_sample_position(sampler->sampling, sampler->count, sampler->next);
    sf_float_leave(float_state);
    return position;
}

int specfork_sampler_branch(struct specfork_sampler *sampler)
{
    return sampler->next < sampler->count ? specfork_branch(sampler->branches, sampler->next++)
                                          : -ERANGE;
}

void specfork_sampler_return(const struct specfork_sampler *sampler, const double *amounts,
                             double per)
{
    struct sf_sample sample = {.per = per};
    memcpy(sample.amounts, amounts, sampler->sampling->metrics * sizeof *amounts);
    specfork_branch_return(&sample, sizeof sample);
}

static void keep_sample(const struct specfork_branch_result *result, void *context)
{
    const struct specfork_sampler *const sampler = context;
    if (result->data_size == sizeof(struct sf_sample))
        (void)!pwrite(sampler->samples_fd, result->data, result->data_size,
                      (off_t)(result->id * result->data_size));
}

/* A file that could be read or overwritten would be copied for each branch. */
static void make_write_only(int fd)
{
    const int reopened = open(sf_alias_of(fd).text, O_WRONLY | O_CLOEXEC);
    if (reopened < 0)
        return;
    (void)lseek(reopened, MOST_SAMPLES * sizeof(struct sf_sample), SEEK_SET);
    (void)dup3(reopened, fd, O_CLOEXEC);
    (void)close(reopened);
}

static _Noreturn void do_pass(struct specfork_sampler *sampler)
{
    const struct specfork_sampling *const sampling = sampler->sampling;
    const struct specfork_branch_options options = {sizeof options, keep_sample, sampler,
                                                    .timeout_ms = sampling->timeout_ms};
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    make_write_only(sampler->samples_fd);
    const bool failed = specfork_branches_open(&options, &sampler->branches) != 0 ||
                        sampling->pass(sampler, sampling->context) != 0;
    specfork_branches_close(sampler->branches);
    (void)fflush(NULL);
    _exit(failed);
}

/* A child shares file offsets, and the next pass must read its input from the same place. */
static void keep_input_offsets(off_t offsets[KEPT_DESCRIPTORS])
{
    for (int fd = 0; fd < KEPT_DESCRIPTORS; fd++)
        offsets[fd] = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY ? lseek(fd, 0, SEEK_CUR) : -1;
}

static void restore_input_offsets(const off_t offsets[KEPT_DESCRIPTORS])
{
    for (int fd = 0; fd < KEPT_DESCRIPTORS; fd++) {
        if (offsets[fd] >= 0)
            (void)lseek(fd, offsets[fd], SEEK_SET);
    }
}

/* Returns how many samples came back, which are then the first in `samples`; or -errno. */
static long run_pass(const struct specfork_sampling *sampling, uint64_t count,
                     struct sf_sample *samples)
{
    struct specfork_sampler sampler = {sampling, NULL, count, 0,
                                       memfd_create("samples", MFD_CLOEXEC)};
    static off_t offsets[KEPT_DESCRIPTORS];
    (void)fflush(NULL);
    keep_input_offsets(offsets);
    const pid_t pid = sampler.samples_fd < 0 ? -1 : fork();
    if (pid == 0)
        do_pass(&sampler);
    int error = pid < 0 ? errno : 0;
    int status = 0;
    while (pid > 0 && waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    if (!error &&
        (status != 0 || pread(sampler.samples_fd, samples, count * sizeof *samples, 0) < 0))
        error = ECANCELED;
    (void)close(sampler.samples_fd);
    restore_input_offsets(offsets);

    long kept = 0;
    for (uint64_t i = 0; i < count; i++) {
        if (samples[i].per > 0)
            samples[kept++] = samples[i];
    }
    if (error || kept < 2)
        sf_say("specfork_sample: %s; check that the pass returns 0, and that each branch ends in "
               "specfork_sampler_return",
               error ? "the pass failed" : "fewer than two samples came back");
    else if ((uint64_t)kept < count)
        sf_say("%" PRIu64 " of %" PRIu64
               " samples crashed, hung or were not reached, so the estimate may be biased",
               count - (uint64_t)kept, count);
    return error ? -error : kept < 2 ? -ENODATA : kept;
}

static uint64_t most_samples(const struct specfork_sampling *sampling)
{
    return sf_min(MOST_SAMPLES,
                  sf_sub(sampling->length, sampling->warm_up) / sf_max(1, sampling->measure));
}

static int complete(struct specfork_sampling *sampling, const struct specfork_estimate *estimates)
{
    sampling->metrics = sampling->metrics ? sampling->metrics : 1;
    sampling->samples = sf_min(sampling->samples ? sampling->samples : 100, most_samples(sampling));
    sampling->max_passes = sampling->max_passes ? sampling->max_passes : 4;
    sampling->target = sampling->target != 0 ? sampling->target : 0.05;
    sampling->confidence = sampling->confidence != 0 ? sampling->confidence : 0.95;
    if (!sampling->pass || sampling->metrics > SPECFORK_MAX_METRICS || !estimates ||
        estimates->size < FIRST_ESTIMATE_SIZE)
        sf_say(
            "specfork_sample: set `pass`, at most %d metrics, and the size of the first estimate",
            SPECFORK_MAX_METRICS);
    else if (!(sampling->target > 0 && sampling->confidence > 0 && sampling->confidence < 1))
        sf_say("specfork_sample: the target must be above 0, and the confidence between 0 and 1");
    else if (sampling->measure == 0 || sampling->samples < FEWEST_SAMPLES)
        sf_say("specfork_sample: an interval takes %d samples or more; lengthen the run, or "
               "shorten the measurement",
               FEWEST_SAMPLES);
    else
        return 0;
    return -EINVAL;
}

int specfork_sample(const struct specfork_sampling *options, struct specfork_estimate *estimates)
{
    struct specfork_sampling sampling = {0};
    int error =
        sf_copy_sized("specfork_sample", &sampling, sizeof sampling, options, FIRST_RELEASED_SIZE);
    if (error || (error = complete(&sampling, estimates)))
        return error;

    const size_t stride = estimates->size;
    for (uint64_t pass = 1, count = sampling.samples;; pass++) {
        struct sf_sample *const samples = calloc(count, sizeof *samples);
        const long kept = samples ? run_pass(&sampling, count, samples) : -ENOMEM;
        for (size_t metric = 0; kept > 0 && metric < sampling.metrics; metric++) {
            const unsigned float_state = sf_float_enter();
            struct specfork_estimate estimate =
                sf_estimate(&sampling, samples, (size_t)kept, metric);
            sf_float_leave(float_state);
            estimate.size = stride;
            estimate.failed = count - (uint64_t)kept;
            estimate.passes = pass;
            memcpy((char *)estimates + metric * stride, &estimate, sf_min(stride, sizeof estimate));
        }
        free(samples);
        const uint64_t needed = kept > 0 ? estimates->samples_needed : 0;
        if (kept < 0 || needed <= (uint64_t)kept || pass == sampling.max_passes ||
            count == most_samples(&sampling))
            return kept < 0 ? (int)kept : 0;
        /* With a margin, since the need is itself an estimate and a pass is dear. */
        count =
            sf_min(sf_max(count + count / 4, sf_add(needed, needed / 4)), most_samples(&sampling));
    }
}
