/* Known constants are recovered from synthetic data, with and without noise. */
#include "analysis/models.h"
#include "analysis/repeats.h"
#include "support/suite.h"

#include <math.h>

enum {
    COUNT = 12
};

static struct point points[COUNT];

#define assert_near(value, expected, share)                                                        \
    ck_assert_double_eq_tol(value, expected, (expected) * (share))

/* Quanta of 50 ns to 100 us. With _i set, values are off by up to `noise`. */
static double fill(double (*truth)(double, double), bool threaded, double noise, int seed_value)
{
    uint64_t seed = (uint64_t)seed_value;
    for (int i = 0; i < COUNT; i++) {
        const double quantum = 50 * pow(2, i);
        const double threads = threaded ? 1 << i % 4 : 1;
        const double error = seed_value ? noise * ((double)below(&seed, 2001) / 1000 - 1) : 0;
        points[i] = (struct point){quantum, threads, truth(quantum, threads) * (1 + error)};
    }
    return seed_value ? 0.1 : 1e-6;
}

static double sequential(double quantum, double threads)
{
    return 7 * (1 + 393 / quantum) * threads;
}

static double parallel(double quantum, double threads)
{
    return 60 * (0.9 / threads + 0.1 + 40 / quantum);
}

static double linear(double quantum, double threads)
{
    return 2 * (1 + 3e-6 * quantum) * threads;
}

static double poisson(double quantum, double threads)
{
    return 2 * 5e-5 * quantum / (1 - exp(-5e-5 * quantum)) * threads;
}

static double speculative(double quantum, double threads)
{
    return sequential(quantum, threads) * 1.2 + 3;
}

START_TEST(the_sequential_model)
{
    const double tolerance = fill(sequential, false, 0.03, _i);
    const struct speed_model model = fit_speed(points, COUNT, false);
    assert_near(model.ideal, 7, tolerance);
    assert_near(model.overhead, 393, tolerance);
    assert_near(quantum_for_speed(&model, 0.95, 1), 19 * 393, tolerance);
    ck_assert_double_gt(model.quality.r_squared, 0.99);
}
END_TEST

START_TEST(the_parallel_model)
{
    const double tolerance = fill(parallel, true, 0.02, _i);
    const struct speed_model model = fit_speed(points, COUNT, true);
    assert_near(model.parallel, 0.9, tolerance);
    assert_near(model.overhead, 40, tolerance);
    assert_near(parallel(INFINITY, 8) / parallel(quantum_for_speed(&model, 0.95, 8), 8), 0.95,
                tolerance);
}
END_TEST

START_TEST(the_inaccuracy_models)
{
    const double tolerance = fill(linear, false, 0.002, _i);
    struct error_model model = fit_error(points, COUNT, false);
    assert_near(model.rate, 3e-6, tolerance);
    assert_near(quantum_for_inaccuracy(&model, 0.01), 0.01 / 3e-6, tolerance);

    fill(poisson, false, 0.002, _i);
    model = fit_error(points, COUNT, true);
    assert_near(model.rate, 5e-5, tolerance);
    assert_near(model.exact, 2, tolerance);
    assert_near(poisson(quantum_for_inaccuracy(&model, 0.5), 1), 3, tolerance);
}
END_TEST

START_TEST(the_cost_of_speculation)
{
    const struct speed_model plain = {.ideal = 7, .overhead = 393};
    const double tolerance = fill(speculative, false, 0.003, _i);
    const struct speculation_model model = fit_speculation(points, COUNT, &plain);
    assert_near(model.guard, 0.2, tolerance);
    assert_near(model.for_events, 3, tolerance);
}
END_TEST

START_TEST(too_few_points_are_noticed)
{
    fill(sequential, false, 0, 0);
    ck_assert(!fit_speed(points, 1, false).quality.is_solved);
    ck_assert(!fit_speed(points, COUNT, true).quality.is_solved);
    ck_assert(!fit_speed(points, 2, false).quality.is_checked);
    assert_near(fit_speed(points, 2, false).overhead, 393, 1e-6);
}
END_TEST

/* The slow spell covers most runs of the first case, and few of the others. */
START_TEST(a_slow_spell_is_levelled_out)
{
    static const double paces[] = {1, 1, 1, 2, 2, 2, 2};
    struct repeat repeats[21];
    size_t count = 0;
    for (size_t round = 0; round < 7; round++) {
        for (size_t i = 0; i < 3; i++) {
            if (round < 5 || i == 0 || i == round - 4)
                repeats[count++] =
                    (struct repeat){i, _i ? NAN : (double)round, paces[round] * (double)(i + 1)};
        }
    }
    double typical[3];
    repeats_summarise(repeats, count, typical);
    assert_near(typical[2] / typical[0], _i ? 2.25 : 3, 0.03);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_sequential_model, 0, 2);
    tcase_add_loop_test(tests, the_parallel_model, 0, 2);
    tcase_add_loop_test(tests, the_inaccuracy_models, 0, 2);
    tcase_add_loop_test(tests, the_cost_of_speculation, 0, 2);
    tcase_add_loop_test(tests, a_slow_spell_is_levelled_out, 0, 2);
    tcase_add_test(tests, too_few_points_are_noticed);
}
