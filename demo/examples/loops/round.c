/* Each CPU runs a whole round, and then the devices catch up, as in Spike. */
#include "cpu.h"

#include <specfork.h>

#define CORES 2
#define CYCLES_PER_TICK 100

static struct cpu cpus[CORES];

static struct {
    uint64_t time;
    uint64_t compare;
} timer = {0, 1234};

static void timer_catch_up(uint64_t now)
{
    timer.time = now / CYCLES_PER_TICK; /* not += round / CYCLES_PER_TICK */
    if (timer.time >= timer.compare) {
        specfork_event(timer.compare * CYCLES_PER_TICK - 1);
        cpus[timer.compare % CORES].irq = true;
        timer.compare += 1777;
    }
}

static void simulate(uint64_t quantum)
{
    for (uint64_t now = 0; now < END;) {
        const uint64_t round = specfork_quantum(now, quantum);
        for (int i = 0; i < CORES; i++)
            cpu_run(&cpus[i], now, round);
        now += round;
        timer_catch_up(now);
    }
}

int main(int argc, char **argv)
{
    if (specfork_start(NULL) != 0)
        return 1;
    simulate(read_quantum(argc, argv));
    return 0;
}
