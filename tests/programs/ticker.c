/* ticker QUANTA EVERY [poll]: a simulator that does next to nothing. It has an event in one
 * quantum out of EVERY, and prints a line for each. With `poll` it looks for input in each. */
#include <inttypes.h>
#include <poll.h>
#include <specfork.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    QUANTUM = 10
};

int main(int argc, char **argv)
{
    if (argc < 3 || specfork_start(NULL) != 0)
        return 2;
    const uint64_t end = strtoull(argv[1], NULL, 10) * QUANTUM;
    const uint64_t gap = strtoull(argv[2], NULL, 10) * QUANTUM;
    uint64_t event = QUANTUM / 2;
    for (uint64_t now = 0; now < end;) {
        now += specfork_quantum(now, QUANTUM - now % QUANTUM);
        if (argc > 3)
            poll(NULL, 0, 0);
        if (event < now) {
            specfork_event(event);
            printf("%" PRIu64 " seen at %" PRIu64 "\n", event, now);
            event += gap;
        }
    }
    return 0;
}
