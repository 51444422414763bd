/* The models of Zurstrassen et al., "The Optimal Quantum of Temporal Decoupling", with that paper's
 * equation numbers, and one of specfork's own cost. Quanta are in nanoseconds. */
#ifndef SF_MODELS_H
#define SF_MODELS_H

#include <stdbool.h>
#include <stddef.h>

struct point {
    double quantum;
    double threads;
    double value; /* wall time or simulated time, in seconds */
};

struct quality {
    bool is_solved;  /* the points determine the constants */
    bool is_checked; /* there were more points than constants */
    double r_squared;
    double worst_error; /* relative */
};

/* wall = ideal * (parallel / threads + 1 - parallel + overhead / quantum).
 * That is eq. 6, and with `parallel` 0 it is eq. 8. */
struct speed_model {
    double ideal;
    double overhead;
    double parallel;
    struct quality quality;
};

/* All fits minimise the squared relative errors. */
struct speed_model fit_speed(const struct point *points, size_t count, bool is_parallel);
double predict_wall(const struct speed_model *model, double quantum, double threads);
/* Eq. 10: the smallest quantum that reaches this share of the top speed. */
double quantum_for_speed(const struct speed_model *model, double share, double threads);

/* simulated = exact * (1 + inaccuracy), where the inaccuracy is rate * quantum (eq. 13) or
 * rate * quantum / (1 - exp(-rate * quantum)) - 1 (eq. 12). */
struct error_model {
    bool is_poisson;
    double exact;
    double rate;
    struct quality quality;
};

struct error_model fit_error(const struct point *points, size_t count, bool is_poisson);
double predict_inaccuracy(const struct error_model *model, double quantum);
/* INFINITY if the error does not grow. */
double quantum_for_inaccuracy(const struct error_model *model, double inaccuracy);

/* speculative wall = plain wall * (1 + guard) + for_events. Neither constant is negative. */
struct speculation_model {
    double guard;
    double for_events;
};

struct speculation_model fit_speculation(const struct point *points, size_t count,
                                         const struct speed_model *plain);

#endif
