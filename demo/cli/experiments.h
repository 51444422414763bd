/* The experiments. Each returns whether every run that should be exact was. */
#ifndef DEMO_EXPERIMENTS_H
#define DEMO_EXPERIMENTS_H

#include "cli/study.h"

bool experiment_accel(struct study *study);
bool experiment_paper(struct study *study);
bool experiment_relevance(struct study *study);
bool experiment_parallel(struct study *study);
bool experiment_quantum(struct study *study);
bool experiment_sampling(struct study *study);

#endif
