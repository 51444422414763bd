/* A simulator with a decoupled CPU and a timer. Try it with SPECFORK_MODE=off and =coupled. */
#include <inttypes.h>
#include <specfork.h>
#include <stdio.h>

int main(void)
{
    const uint64_t end = 1000000;
    uint64_t state = 1;
    uint64_t next_interrupt = 123457;
    int pending = 0;

    if (specfork_start(NULL) != 0)
        return 1;
    for (uint64_t now = 0; now < end;) {
        const uint64_t wanted = end - now < 1000 ? end - now : 1000;
        const uint64_t quantum = specfork_quantum(now, wanted);

        /* The CPU runs ahead. It sees an interrupt only when a quantum begins. */
        if (pending)
            printf("interrupt taken at %" PRIu64 ", state %016" PRIx64 "\n", now, state);
        pending = 0;
        for (uint64_t i = 0; i < quantum; i++)
            state = state * 6364136223846793005U + 1;

        /* The timer catches up. */
        now += quantum;
        if (next_interrupt < now) {
            specfork_event(next_interrupt);
            pending = 1;
            next_interrupt += 234567;
        }
    }
    return 0;
}
