/* A test bench like bench.cpp, for a design that runs on two threads. Its arguments are the quantum
 * and the number of cycles.
 *
 *   verilator --cc --exe --build --threads 2 engines.v timer.v threads.cpp \
 *       -CFLAGS "$(pkg-config --cflags specfork)" -LDFLAGS "$(pkg-config --libs specfork)" */
#include "Vengines.h"
#include "cpu.h"

#include <new>
#include <pthread.h>
#include <specfork.h>
#include <verilated_threads.h>

#define INTERRUPTS 8 /* at most */

/* The model keeps a pointer to the pool, so the new one takes its place. The old one is not
 * destroyed, as that would wait for threads that the child does not have. */
static void restart_workers()
{
    VerilatedContext *const context = Verilated::threadContextp();
    if (void *const pool = context->threadPoolp())
        new (pool) VlThreadPool(context, context->threads() - 1);
}

static void clock_once(Vengines &design)
{
    design.clock = 0;
    design.eval();
    design.clock = 1;
    design.eval();
    design.write = 0;
}

static void simulate(Vengines &design, uint64_t quantum, uint64_t cycles)
{
    const uint64_t gap = cycles / INTERRUPTS + 1;
    struct cpu cpu = {};
    for (uint64_t now = 0; now < cycles;) {
        if (now == 0 || cpu.irq) { /* the firmware sets the timer */
            design.write = 1;
            design.value = gap + cpu.hash % (gap / 4 + 1);
        }
        const uint64_t wanted = cycles - now < quantum ? cycles - now : quantum;
        const uint64_t end = now + cpu_run(&cpu, now, specfork_quantum(now, wanted));
        for (; now < end; now++) {
            clock_once(design);
            if (design.irq) {
                specfork_event(now);
                cpu.irq = true;
            }
        }
    }
}

int main(int argc, char **argv)
{
    VerilatedContext context;
    context.threads(2); /* if it has useNumaAssign(), call that with false next */
    Vengines design(&context);
    if (pthread_atfork(nullptr, nullptr, restart_workers) != 0 || specfork_start(nullptr) != 0)
        return 1;
    simulate(design, read_quantum(argc, argv), argc > 2 ? strtoull(argv[2], nullptr, 10) : END);
    design.final();
    return 0;
}
