/* ticker QUANTA EVERY [poll | until-coupled]: a simulator that does next to nothing. It has an
 * event in one quantum out of EVERY, and prints a line for each. With `poll` it looks for input in
 * each. With `until-coupled` it ends after many quanta of one tick in a row. */
#include "support/unwrapped.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUANTUM = 10,
    MANY = 1000
};

int main(int argc, char **argv)
{
    if (argc < 3 || !start_run())
        return 2;
    const uint64_t end = strtoull(argv[1], NULL, 10) * QUANTUM;
    const uint64_t gap = strtoull(argv[2], NULL, 10) * QUANTUM;
    uint64_t event = QUANTUM / 2;
    const char *const habit = argc > 3 ? argv[3] : "";
    const uint64_t longest_row = strcmp(habit, "until-coupled") == 0 ? MANY : end;
    for (uint64_t now = 0, row = 0; now < end && row < longest_row;) {
        const uint64_t length = next_quantum(now, QUANTUM - now % QUANTUM);
        now += length;
        row = length == 1 ? row + 1 : 0;
        if (strcmp(habit, "poll") == 0)
            poll(NULL, 0, 0);
        if (event < now) {
            report_event(event);
            printf("%" PRIu64 " seen at %" PRIu64 "\n", event, now);
            event += gap;
        }
    }
    return 0;
}
