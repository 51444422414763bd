/* Sampling, on workloads whose true mean is known. */
#include "branch/statistics.h"
#include "support/suite.h"

#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdlib.h>

enum {
    LENGTH = 10000000,
    SAMPLES = 200,
    PERIOD = LENGTH / SAMPLES
};

static struct specfork_sampling plan = {
    .size = sizeof plan, .length = LENGTH + 1, .measure = 1, .target = 0.05, .confidence = 0.95};

/* Its period is exactly the distance between samples. Its mean is 1.3. */
static double aliasing(uint64_t position)
{
    return position % PERIOD < PERIOD * 3 / 10 ? 2 : 1;
}

static double slow_wave(uint64_t position)
{
    return 1 + 0.5 * sin(2 * M_PI * (double)position / (LENGTH / 10.0));
}

static double steady(uint64_t position)
{
    return 1 + (double)(position % 2) / 100;
}

static struct specfork_estimate estimate_from(double (*workload)(uint64_t), uint64_t seed)
{
    static struct sf_sample samples[SAMPLES];
    plan.seed = seed;
    for (uint64_t i = 0; i < SAMPLES; i++)
        samples[i] = (struct sf_sample){{workload(sf_sample_position(&plan, SAMPLES, i))}, 1};
    return sf_estimate(&plan, samples, SAMPLES, 0);
}

START_TEST(the_interval_holds_the_mean_although_the_periods_alias)
{
    unsigned held = 0;
    for (uint64_t seed = 0; seed < 1000; seed++) {
        const struct specfork_estimate estimate = estimate_from(aliasing, seed);
        held += fabs(estimate.mean - 1.3) <= estimate.half_width;
    }
    ck_assert_uint_ge(held, 930);
    ck_assert_uint_le(held, 975);
}
END_TEST

START_TEST(the_interval_is_students)
{
    struct sf_sample samples[30];
    for (int i = 0; i < 30; i++)
        samples[i] = (struct sf_sample){{i % 2 ? 6 : 2}, 2};
    const struct specfork_estimate estimate = sf_estimate(&plan, samples, 30, 0);
    ck_assert_double_eq(estimate.mean, 2);
    ck_assert_double_eq_tol(estimate.half_width, 2.0452 / sqrt(29), 1e-4);
    ck_assert_uint_eq(estimate.samples_needed, 433);
}
END_TEST

START_TEST(the_shortest_run_follows_the_variability)
{
    ck_assert_uint_le(estimate_from(steady, 1).shortest_run, PERIOD);
    const uint64_t wavy = estimate_from(slow_wave, 1).shortest_run;
    ck_assert(wavy > LENGTH / 10 && wavy < LENGTH / 2);
}
END_TEST

static int pass(struct specfork_sampler *sampler, void *crashes)
{
    for (uint64_t position, count = 0; (position = specfork_sampler_next(sampler)) != UINT64_MAX;
         count++) {
        if (specfork_sampler_branch(sampler) != 1)
            continue;
        if (crashes && count == 3)
            abort();
        specfork_sampler_return(sampler, (double[]){aliasing(position), 4}, 1);
    }
    return 0;
}

START_TEST(a_pass_that_falls_short_is_repeated_more_densely)
{
    struct specfork_estimate estimates[2] = {{.size = sizeof estimates[0]}};
    capture_stderr();
    plan.pass = pass;
    plan.context = _i ? &plan : NULL;
    plan.metrics = 2;
    plan.samples = 30;
    ck_assert_int_eq(specfork_sample(&plan, estimates), 0);
    ck_assert_uint_gt(estimates[0].passes, 1);
    ck_assert_double_le(estimates[0].half_width, 0.05 * estimates[0].mean);
    ck_assert_double_eq_tol(estimates[0].mean, 1.3, 0.1);
    ck_assert_double_eq(estimates[1].mean, 4);
    ck_assert_uint_eq(estimates[0].failed, (unsigned)_i);
    if (_i)
        assert_said("may be biased");
}
END_TEST

static int pass_without_arithmetic(struct specfork_sampler *sampler, void *unused)
{
    static const double amounts[] = {1, 3, 7};
    (void)unused;
    for (size_t i = 0; specfork_sampler_next(sampler) != UINT64_MAX; i++) {
        if (specfork_sampler_branch(sampler) == 1)
            specfork_sampler_return(sampler, &amounts[i % 3], 1);
    }
    return fetestexcept(FE_ALL_EXCEPT);
}

START_TEST(sampling_raises_no_floating_point_exception)
{
    struct specfork_estimate estimate = {.size = sizeof estimate};
    plan.pass = pass_without_arithmetic;
    plan.samples = 30;
    plan.target = 0.2;
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_ALL_EXCEPT);
    const int result = specfork_sample(&plan, &estimate);
    fedisableexcept(FE_ALL_EXCEPT);
    ck_assert_int_eq(result, 0);
    ck_assert_uint_gt(estimate.passes, 1);
}
END_TEST

START_TEST(a_run_too_short_to_sample_is_refused)
{
    struct specfork_estimate estimate = {.size = sizeof estimate};
    capture_stderr();
    plan.pass = pass;
    plan.measure = LENGTH / 10;
    ck_assert_int_eq(specfork_sample(&plan, &estimate), -EINVAL);
    assert_said("30 samples or more");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_interval_holds_the_mean_although_the_periods_alias);
    tcase_add_test(tests, the_interval_is_students);
    tcase_add_test(tests, the_shortest_run_follows_the_variability);
    tcase_add_loop_test(tests, a_pass_that_falls_short_is_repeated_more_densely, 0, 2);
    tcase_add_test(tests, sampling_raises_no_floating_point_exception);
    tcase_add_test(tests, a_run_too_short_to_sample_is_refused);
}
