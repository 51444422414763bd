/* unicorn [INSTRUCTIONS]: a JIT core in slices of 10,000 instructions, with five interrupts.
 * Built with -DWITH_SPECFORK it links the library. Built without, it can be wrapped:
 *
 *   specfork run --slice machine_run:2 --event machine_interrupt:2 -- ./unicorn-plain */
#include "machine.h"

#include <stdlib.h>

#ifdef WITH_SPECFORK
#include <specfork.h>
#else
#define specfork_start(options) 0
#define specfork_quantum(now, wanted) (wanted)
#define specfork_event(when) (void)(when)
#endif

#define SLICE 10000

int main(int argc, char **argv)
{
    const uint64_t end = argc > 1 ? strtoull(argv[1], NULL, 10) : 100000000;
    const uint64_t period = end / 6 + 1234;
    struct machine *const machine = machine_create();
    if (specfork_start(NULL) != 0)
        return 1;
    for (uint64_t now = 0, interrupt = period; now < end;) {
        now += machine_run(machine, specfork_quantum(now, SLICE));
        if (interrupt < now) {
            specfork_event(interrupt);
            machine_interrupt(machine, interrupt);
            interrupt += period;
        }
    }
    return 0;
}
