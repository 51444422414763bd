#include "branch/statistics.h"

#include "base/ticks.h"

#include <math.h>

#define BISECTIONS 60

static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    bits = (bits ^ (bits >> 32)) * UINT64_C(0xd6e8feb86659fd93);
    return bits ^ (bits >> 32);
}

uint64_t sf_sample_position(const struct specfork_sampling *sampling, uint64_t count,
                            uint64_t index)
{
    const uint64_t room = sampling->length - sampling->warm_up - sampling->measure;
    const uint64_t dice = scramble(scramble(scramble(sampling->seed + 1) + count) + index);
    const double place = ((double)index + (double)(dice >> 11) * 0x1p-53) / (double)count;
    return sf_min(room, (uint64_t)(place * (double)room));
}

/* Student's two-sided quantile, from the normal one by the first terms of Fisher's expansion. */
static double critical_value(double confidence, double freedom)
{
    double low = 0;
    double z = 10;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + z) / 2;
        *(erf(middle / M_SQRT2) < confidence ? &low : &z) = middle;
    }
    return z + (pow(z, 3) + z) / (4 * freedom) +
           (5 * pow(z, 5) + 16 * pow(z, 3) + 3 * z) / (96 * freedom * freedom);
}

/* Whether, at the given confidence, any `width` neighbouring samples are within the target. */
static bool windows_agree(const struct specfork_sampling *sampling, const struct sf_sample *samples,
                          size_t count, size_t metric, double mean, size_t width)
{
    double amount = 0;
    double per = 0;
    size_t within = 0;
    for (size_t i = 0; i < count; i++) {
        amount +=
            samples[i].amounts[metric] - (i >= width ? samples[i - width].amounts[metric] : 0);
        per += samples[i].per - (i >= width ? samples[i - width].per : 0);
        within +=
            i + 1 >= width && fabs(amount - mean * per) <= fabs(sampling->target * mean * per);
    }
    return (double)within >= sampling->confidence * (double)(count - width + 1);
}

/* Down from the whole run, so that a width which fits a period by luck does not count. */
static uint64_t shortest_run(const struct specfork_sampling *sampling,
                             const struct sf_sample *samples, size_t count, size_t metric,
                             double mean)
{
    size_t width = count;
    while (width > 1 && windows_agree(sampling, samples, count, metric, mean, width * 15 / 16))
        width = width * 15 / 16;
    return width == count ? sampling->length : sampling->length / count * width;
}

/* The ratio estimator, with the variance of simple random sampling. Spreading the samples evenly
 * makes the true variance no larger, so the interval errs on the wide side. */
struct specfork_estimate sf_estimate(const struct specfork_sampling *sampling,
                                     const struct sf_sample *samples, size_t count, size_t metric)
{
    const double n = (double)count;
    double amount = 0;
    double per = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        amount += samples[i].amounts[metric];
        per += samples[i].per;
    }
    const double mean = amount / per;
    for (size_t i = 0; i < count; i++)
        squares += pow(samples[i].amounts[metric] - mean * samples[i].per, 2);
    const double half_width =
        critical_value(sampling->confidence, n - 1) * sqrt(squares / (n - 1) / n) / (per / n);
    const double needed =
        half_width > 0 ? ceil(n * pow(half_width / (sampling->target * mean), 2)) : 1;
    return (struct specfork_estimate){
        .mean = mean,
        .half_width = half_width,
        .samples = count,
        .samples_needed = needed < 0x1p63 ? (uint64_t)needed : SF_NEVER,
        .shortest_run = shortest_run(sampling, samples, count, metric, mean),
    };
}
