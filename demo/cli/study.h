/* What all experiments share: their options, repeated trials with progress, and the output. */
#ifndef DEMO_STUDY_H
#define DEMO_STUDY_H

#include "analysis/plot.h"
#include "cli/trial.h"

#include <stdio.h>

#define MAX_REPEATS 99

struct study {
    uint64_t duration; /* 0: the experiment's own default */
    unsigned repeats;  /* 0 likewise */
    FILE *table;       /* NULL if the CSV takes its place */
    FILE *csv;         /* or NULL */
    const char *plot_folder;
    unsigned trials_done;
    unsigned trials_planned;
};

/* Gives an experiment's defaults, and the number of its trials. */
void study_plan(struct study *study, uint64_t duration, unsigned repeats, unsigned trials);

/* Runs each trial `repeats` times, each time right before or after the one numbered `baseline`, so
 * that a slow spell of the host hits both. Its wall time is the median ratio, times the baseline's
 * median. */
void study_measure(struct study *study, const struct trial *trials, size_t count, size_t baseline,
                   struct outcome *outcomes);

/* Only on a terminal. NULL clears the line. */
void study_show_progress(struct study *study, const char *label);

void study_save_plot(const struct study *study, const struct plot *plot, const char *name);

/* Prints to a stream that may be NULL, and flushes, so that rows appear as they are measured. */
__attribute__((format(printf, 2, 3))) void study_print(FILE *stream, const char *format, ...);

#endif
