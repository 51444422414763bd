/* What follows from the fitted models. A figure that the data do not give is NAN. */
#ifndef TOOLS_ADVICE_H
#define TOOLS_ADVICE_H

#include "tune/measurements.h"

struct advice {
    struct speed_model speed;
    bool is_parallel;
    double threads;      /* the most that were measured */
    const char *misfit;  /* why the speed model does not describe the data, or NULL */
    double fast_quantum; /* the smallest that reaches 95% of the top speed */

    struct error_model linear;
    struct error_model poisson;
    const char *error_misfit;
    double max_error;
    double accurate_quantum; /* the largest within max_error */

    struct speculation_model speculation;
    bool speculation_is_measured;
    double speculative_wall; /* at fast_quantum */
    double coupled_wall;
    bool coupled_is_measured; /* else it is the smallest quantum's, which is less */
};

/* Ends the program if there are too few runs to fit anything. */
struct advice advice_from(const struct measurements *measurements, double max_error);

void advice_print(const struct advice *advice, const struct measurements *measurements);
void advice_print_json(const struct advice *advice, const struct measurements *measurements);

#endif
