/* The CPU works for a while after each interrupt, and then waits for the next. */
#include "cpu.h"

#include <specfork.h>

#define WORK 54321

static struct cpu cpu = {.work_left = WORK};
static uint64_t deadline = 123457;
static uint64_t idle_cycles;

static void simulate(uint64_t quantum)
{
    for (uint64_t now = 0; now < END;) {
        const uint64_t granted = specfork_quantum(now, quantum);
        const uint64_t ran = cpu_run(&cpu, now, granted);
        idle_cycles += granted - ran; /* not quantum - ran */
        now += granted;
        if (now >= deadline) {
            specfork_event(deadline - 1);
            printf("woken after %" PRIu64 " idle cycles\n", idle_cycles);
            cpu = (struct cpu){.hash = cpu.hash, .work_left = WORK, .irq = true};
            deadline += 177773;
        }
    }
}

int main(int argc, char **argv)
{
    if (specfork_start(NULL) != 0)
        return 1;
    simulate(read_quantum(argc, argv));
    return 0;
}
