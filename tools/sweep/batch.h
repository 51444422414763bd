/* Runs points of the grid on this machine, some at a time. */
#ifndef TOOLS_BATCH_H
#define TOOLS_BATCH_H

#include "sweep/table.h"

struct batch {
    const size_t *runs;
    size_t count;
    size_t jobs;
    double timeout; /* seconds, or 0 */
    /* Takes the row over. */
    void (*on_row)(size_t run, struct row row);
};

/* Returns 0, or the signal that interrupted it. Runs under way are then killed, and get no row. */
int batch_run(const struct batch *batch);

#endif
