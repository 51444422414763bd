/* The runs that specfork tune fits its models to. Repeats of a point count as one. */
#ifndef TOOLS_MEASUREMENTS_H
#define TOOLS_MEASUREMENTS_H

#include "analysis/models.h"
#include "sweep/table.h"

struct points {
    struct point *items;
    size_t count;
};

struct measurements {
    struct points plain;       /* wall times */
    struct points simulated;   /* simulated times of plain runs */
    struct points speculative; /* wall times */
    struct points coupled;     /* wall times: mode coupled, or a quantum of 0 */
    double events;             /* of a run, or NAN */
    size_t failed;             /* rows left out for their status */
};

struct measurements measurements_from(const struct table *table);
void measurements_free(struct measurements *measurements);

#endif
