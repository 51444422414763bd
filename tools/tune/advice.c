#include "tune/advice.h"

#include "io/status.h"

#include <err.h>
#include <math.h>

#define TOP_SPEED_SHARE 0.95
#define TOLERATED_ERROR 0.10
/* A time that varies by less than this with the quantum shows noise rather than overhead. */
#define LEAST_EFFECT 0.02
/* From docs/measurements.md, for when no speculative run was measured. */
#define TYPICAL_GUARD 0.05
#define TYPICAL_ROLLBACK_SECONDS 0.002

static const char *judge_speed(const struct speed_model *model, double smallest_quantum)
{
    if (model->ideal <= 0)
        return "wall time falls faster than 1/quantum; measure larger quanta too";
    if (model->overhead / smallest_quantum < LEAST_EFFECT)
        return "wall time does not fall as the quantum grows; measure smaller quanta, and check "
               "that the quantum reaches the simulator";
    if (model->parallel < -TOLERATED_ERROR || model->parallel > 1 + TOLERATED_ERROR / 10)
        return "the parallel share is not between 0 and 1; repeat the runs on a quiet host";
    if (model->quality.worst_error > TOLERATED_ERROR)
        return "a run is over 10% off the model; repeat the runs on a quiet host, and leave out "
               "quanta so large that the software spins or so small that each holds one "
               "instruction";
    return NULL;
}

static void advise_on_speed(struct advice *advice, const struct points *plain)
{
    double smallest_quantum = INFINITY;
    for (size_t i = 0; i < plain->count; i++) {
        smallest_quantum = fmin(smallest_quantum, plain->items[i].quantum);
        advice->is_parallel |= plain->items[i].threads != plain->items[0].threads;
        advice->threads = fmax(advice->threads, plain->items[i].threads);
    }
    advice->speed = fit_speed(plain->items, plain->count, advice->is_parallel);
    if (!advice->speed.quality.is_solved)
        errx(STATUS_FAILED, "too few runs succeeded to fit a model: it needs plain runs at two "
                            "quanta above 0, and at three points if the threads vary");
    advice->misfit = judge_speed(&advice->speed, smallest_quantum);
    if (advice->speed.ideal > 0 && advice->speed.overhead / smallest_quantum >= LEAST_EFFECT)
        advice->fast_quantum = quantum_for_speed(&advice->speed, TOP_SPEED_SHARE, advice->threads);
}

static void advise_on_error(struct advice *advice, const struct points *simulated)
{
    advice->linear = fit_error(simulated->items, simulated->count, false);
    advice->poisson = fit_error(simulated->items, simulated->count, true);
    if (!advice->linear.quality.is_solved)
        return;
    const bool prefers_poisson =
        advice->poisson.quality.is_checked &&
        advice->poisson.quality.worst_error < advice->linear.quality.worst_error / 2;
    const struct error_model *const better = prefers_poisson ? &advice->poisson : &advice->linear;
    advice->accurate_quantum = quantum_for_inaccuracy(better, advice->max_error);
    if (better->quality.r_squared < 1 - TOLERATED_ERROR)
        advice->error_misfit = "simulated time does not move steadily with the quantum";
}

static void advise_on_speculation(struct advice *advice, const struct measurements *all)
{
    advice->coupled_is_measured = all->coupled.count > 0;
    advice->coupled_wall = advice->coupled_is_measured
                               ? all->coupled.items[all->coupled.count - 1].value
                               : all->plain.items[0].value;
    const double plain_wall = predict_wall(&advice->speed, advice->fast_quantum, advice->threads);
    advice->speculation_is_measured = all->speculative.count > 0;
    if (advice->speculation_is_measured)
        advice->speculation =
            fit_speculation(all->speculative.items, all->speculative.count, &advice->speed);
    else
        advice->speculation =
            (struct speculation_model){TYPICAL_GUARD, all->events * TYPICAL_ROLLBACK_SECONDS};
    advice->speculative_wall =
        plain_wall * (1 + advice->speculation.guard) + advice->speculation.for_events;
}

struct advice advice_from(const struct measurements *measurements, double max_error)
{
    struct advice advice = {.fast_quantum = NAN, .max_error = max_error, .accurate_quantum = NAN};
    advise_on_speed(&advice, &measurements->plain);
    advise_on_error(&advice, &measurements->simulated);
    advise_on_speculation(&advice, measurements);
    return advice;
}
