/* Clocks and random numbers that only feed statistics. */
#include "harness.h"

#include <sys/random.h>
#include <time.h>

static double statistic;

void every_quantum(void)
{
    struct timespec time;
    unsigned noise = 0;
    clock_gettime(CLOCK_MONOTONIC, &time);
    statistic += (double)getrandom(&noise, sizeof noise, 0) + noise + (double)time.tv_nsec;
}

void act(int round)
{
    static clock_t last;
    const clock_t used = clock();
    printf("round %d: the clock %s\n", round, used >= last && statistic > 0 ? "runs" : "went back");
    last = used;
    usleep(100);
}
