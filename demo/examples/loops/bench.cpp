/* A Verilator test bench: the CPU runs ahead, and the timer of timer.v catches up.
 *
 *   verilator --cc --exe --build timer.v bench.cpp \
 *       -CFLAGS "$(pkg-config --cflags specfork)" -LDFLAGS "$(pkg-config --libs specfork)" */
#include "Vtimer.h"
#include "cpu.h"

#include <specfork.h>

static void clock_once(Vtimer &timer)
{
    timer.clock = 0;
    timer.eval();
    timer.clock = 1;
    timer.eval();
    timer.write = 0;
}

static void simulate(Vtimer &timer, uint64_t quantum)
{
    struct cpu cpu = {};
    for (uint64_t now = 0; now < END;) {
        if (now == 0 || cpu.irq) { /* the firmware sets the timer */
            timer.write = 1;
            timer.value = 100000 + cpu.hash % 100000;
        }
        const uint64_t end = now + cpu_run(&cpu, now, specfork_quantum(now, quantum));
        for (; now < end; now++) {
            clock_once(timer);
            if (timer.irq) {
                specfork_event(now);
                cpu.irq = true;
            }
        }
    }
}

int main(int argc, char **argv)
{
    VerilatedContext context;
    context.threads(1);
    Vtimer timer(&context);
    if (specfork_start(nullptr) != 0)
        return 1;
    simulate(timer, read_quantum(argc, argv));
    timer.final();
    return 0;
}
