/* barriers THREADS ROUNDS STEPS [spin]: each thread does the same work, with a barrier after each
 * round. */
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define MAX_THREADS 64

static pthread_barrier_t barrier;
static long count, rounds, steps;
static bool spins;
static _Atomic long arrivals;

static void *work(void *unused)
{
    uint64_t state = 1;
    for (long round = 0; round < rounds; round++) {
        for (long step = 0; step < steps; step++) {
            state = state * 6364136223846793005U + 1;
            __asm__ volatile("" : "+r"(state));
        }
        if (!spins)
            (void)pthread_barrier_wait(&barrier);
        for (arrivals++; spins && arrivals < (round + 1) * count;)
            continue;
    }
    return unused;
}

int main(int argc, char **argv)
{
    pthread_t threads[MAX_THREADS];
    spins = argc == 5;
    count = argc == 4 || spins ? strtol(argv[1], NULL, 10) : 0;
    if (count < 1 || count > MAX_THREADS || pthread_barrier_init(&barrier, NULL, (unsigned)count))
        return 2;
    rounds = strtol(argv[2], NULL, 10);
    steps = strtol(argv[3], NULL, 10);
    for (long i = 0; i < count; i++) {
        if (pthread_create(&threads[i], NULL, work, NULL) != 0)
            return 1;
    }
    for (long i = 0; i < count; i++)
        (void)pthread_join(threads[i], NULL);
    return 0;
}
