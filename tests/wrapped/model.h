/* A model that knows nothing of specfork, with a function for each way to wrap one. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include <stdint.h>

extern int model_pending;
extern uint64_t model_raised_at;

/* The CPU alone, and the devices alone. */
uint64_t model_run(void *cpu, uint64_t ticks);
void model_catch_up(void);

/* Both. The many arguments show that they all arrive; the length is the 2nd and 8th integer one. */
double model_step(double gain, int tag, uint64_t ticks, float bias);
long model_step_far(long a, long b, long c, long d, long e, long f, long g, uint64_t ticks, long i);
void model_run_until(uint64_t end);

uint64_t model_quantum(void);
void model_raise(int line, uint64_t when);

#endif
