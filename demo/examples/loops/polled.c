/* The step function looks at the timer first, and then runs the CPU, as in mini-rv32ima. */
#include "cpu.h"

#include <specfork.h>

static struct cpu cpu;
static uint64_t deadline = 123457;

static uint64_t step(uint64_t now, uint64_t quantum)
{
    if (now >= deadline) {
        specfork_event(deadline - 1);
        cpu.irq = true;
        deadline += 177773;
    }
    return cpu_run(&cpu, now, specfork_quantum(now, quantum));
}

int main(int argc, char **argv)
{
    const uint64_t quantum = read_quantum(argc, argv);
    if (specfork_start(NULL) != 0)
        return 1;
    for (uint64_t now = 0; now < END;)
        now += step(now, quantum);
    return 0;
}
