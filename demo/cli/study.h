/* What all experiments share: their options, repeated trials with progress, and the output. */
#ifndef DEMO_STUDY_H
#define DEMO_STUDY_H

#include "cli/trial.h"

#include <stdio.h>

#define MAX_REPEATS 99

struct study {
    uint64_t duration; /* 0: the experiment's own default */
    unsigned repeats;
    FILE *table; /* NULL if the CSV takes its place */
    FILE *csv;   /* or NULL */
    unsigned trials_done;
    unsigned trials_planned;
};

/* Runs the trial `repeats` times, and returns the run with the median wall time. */
struct outcome study_measure(struct study *study, const struct trial *trial, const char *label);

/* Prints to a stream that may be NULL, and flushes, so that rows appear as they are measured. */
__attribute__((format(printf, 2, 3))) void study_print(FILE *stream, const char *format, ...);

/* The experiments. Each returns whether every run that should be exact was. */
bool experiment_paper(struct study *study);

#endif
