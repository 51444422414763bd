#include "analysis/models.h"

#include <math.h>
#include <string.h>

#define MAX_TERMS 3
#define SINGULAR 1e-10
#define SEARCH_STEPS 200

/* The normal equations of a linear model. */
struct system {
    size_t terms;
    double rows[MAX_TERMS][MAX_TERMS + 1];
};

static void add_equation(struct system *system, const double *terms, double value, double scale)
{
    for (size_t i = 0; i < system->terms; i++) {
        for (size_t j = 0; j < system->terms; j++)
            system->rows[i][j] += terms[i] * terms[j] / (scale * scale);
        system->rows[i][MAX_TERMS] += terms[i] * value / (scale * scale);
    }
}

/* The matrix is symmetric and positive, so no pivots need choosing. */
static bool solve(const struct system *system, double constants[MAX_TERMS])
{
    struct system work = *system;
    memset(constants, 0, MAX_TERMS * sizeof *constants);
    for (size_t i = 0; i < work.terms; i++) {
        if (!(work.rows[i][i] > SINGULAR * system->rows[i][i]))
            return false;
        for (size_t row = 0; row < work.terms; row++) {
            const double factor = row == i ? 0 : work.rows[row][i] / work.rows[i][i];
            for (size_t j = 0; j <= MAX_TERMS; j++)
                work.rows[row][j] -= factor * work.rows[i][j];
        }
    }
    for (size_t i = 0; i < work.terms; i++)
        constants[i] = work.rows[i][MAX_TERMS] / work.rows[i][i];
    return true;
}

static struct quality judge(const struct point *points, size_t count, size_t constants,
                            double (*predict)(const void *, const struct point *),
                            const void *model)
{
    struct quality quality = {.is_solved = true, .is_checked = count > constants};
    double mean = 0;
    double residual = 0;
    double spread = 0;
    for (size_t i = 0; i < count; i++)
        mean += points[i].value / (double)count;
    for (size_t i = 0; i < count; i++) {
        const double error = predict(model, &points[i]) - points[i].value;
        residual += error * error;
        spread += (points[i].value - mean) * (points[i].value - mean);
        quality.worst_error = fmax(quality.worst_error, fabs(error) / points[i].value);
    }
    quality.r_squared = spread > 1e-24 * mean * mean ? 1 - residual / spread : 1;
    return quality;
}

double predict_wall(const struct speed_model *model, double quantum, double threads)
{
    return model->ideal *
           (model->parallel / threads + 1 - model->parallel + model->overhead / quantum);
}

static double wall_at(const void *model, const struct point *point)
{
    return predict_wall(model, point->quantum, point->threads);
}

struct speed_model fit_speed(const struct point *points, size_t count, bool is_parallel)
{
    struct system system = {.terms = is_parallel ? 3 : 2};
    for (size_t i = 0; i < count; i++)
        add_equation(&system, (double[]){1, 1 / points[i].quantum, 1 / points[i].threads - 1},
                     points[i].value, points[i].value);
    double constants[MAX_TERMS];
    if (!solve(&system, constants) || constants[0] == 0)
        return (struct speed_model){0};
    struct speed_model model = {.ideal = constants[0],
                                .overhead = constants[1] / constants[0],
                                .parallel = constants[2] / constants[0]};
    model.quality = judge(points, count, system.terms, wall_at, &model);
    return model;
}

double quantum_for_speed(const struct speed_model *model, double share, double threads)
{
    return model->overhead * share / (1 - share) /
           (model->parallel / threads + 1 - model->parallel);
}

double predict_inaccuracy(const struct error_model *model, double quantum)
{
    const double events = model->rate * quantum;
    return model->is_poisson && events > 0 ? events / -expm1(-events) - 1 : events;
}

static double simulated_at(const void *model, const struct point *point)
{
    const struct error_model *const error = model;
    return error->exact * (1 + predict_inaccuracy(error, point->quantum));
}

/* Sets `exact` to suit `rate`, and returns the squared error that is left. */
static double fit_exact(const struct point *points, size_t count, struct error_model *model)
{
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double ratio = (1 + predict_inaccuracy(model, points[i].quantum)) / points[i].value;
        sum += ratio;
        squares += ratio * ratio;
    }
    model->exact = sum / squares;
    double left = 0;
    for (size_t i = 0; i < count; i++)
        left += pow(simulated_at(model, &points[i]) / points[i].value - 1, 2);
    return left;
}

/* Eq. 12 has half the slope of eq. 13 at first and the same in the end, which brackets its rate. */
static void refine_rate(const struct point *points, size_t count, struct error_model *model)
{
    double low = model->rate / 4;
    double high = model->rate * 8;
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double third = (high - low) / 3;
        model->rate = low + third;
        const double lower = fit_exact(points, count, model);
        model->rate = high - third;
        if (lower < fit_exact(points, count, model))
            high -= third;
        else
            low += third;
    }
}

struct error_model fit_error(const struct point *points, size_t count, bool is_poisson)
{
    struct system system = {.terms = 2};
    for (size_t i = 0; i < count; i++)
        add_equation(&system, (double[]){1, points[i].quantum, 0}, points[i].value,
                     points[i].value);
    double constants[MAX_TERMS];
    if (!solve(&system, constants) || constants[0] <= 0)
        return (struct error_model){0};
    struct error_model model = {
        .is_poisson = is_poisson, .exact = constants[0], .rate = constants[1] / constants[0]};
    if (fabs(model.rate) < 1e-18)
        model.rate = 0;
    if (is_poisson && model.rate > 0)
        refine_rate(points, count, &model);
    model.quality = judge(points, count, system.terms, simulated_at, &model);
    return model;
}

double quantum_for_inaccuracy(const struct error_model *model, double inaccuracy)
{
    if (model->rate == 0)
        return INFINITY;
    double low = 0;
    double high = 2 * inaccuracy / fabs(model->rate);
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double middle = (low + high) / 2;
        *(fabs(predict_inaccuracy(model, middle)) < inaccuracy ? &low : &high) = middle;
    }
    return low;
}

struct speculation_model fit_speculation(const struct point *points, size_t count,
                                         const struct speed_model *plain)
{
    struct system both = {.terms = 2};
    struct system events_alone = {.terms = 1};
    struct system guard_alone = {.terms = 1};
    for (size_t i = 0; i < count; i++) {
        const double terms[MAX_TERMS] = {1, wall_at(plain, &points[i])};
        const double extra = points[i].value - terms[1];
        add_equation(&both, terms, extra, points[i].value);
        add_equation(&events_alone, terms, extra, points[i].value);
        add_equation(&guard_alone, terms + 1, extra, points[i].value);
    }
    double constants[MAX_TERMS];
    const bool is_solved = solve(&both, constants);
    if (is_solved && constants[0] >= 0 && constants[1] >= 0)
        return (struct speculation_model){constants[1], constants[0]};
    const bool blames_guard = is_solved && constants[0] < 0;
    (void)solve(blames_guard ? &guard_alone : &events_alone, constants);
    const double cost = fmax(0, constants[0]);
    return blames_guard ? (struct speculation_model){cost, 0} : (struct speculation_model){0, cost};
}
