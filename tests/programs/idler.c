/* idler QUANTUM MISHAP: a CPU that sleeps through three quanta, which costs it nothing however long
 * they are, but for one tick in the middle. There it does nothing (none), makes a call that cannot
 * be undone (call), exits (exit), gets an event of unknown time (event), or crashes or hangs for
 * having run past a known one (crash, hang). */
#include "support/unwrapped.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static const char *mishap;

static bool is(const char *name)
{
    return strcmp(mishap, name) == 0;
}

static void pass_tick(uint64_t tick, uint64_t end_of_quantum)
{
    if (is("call"))
        umask(umask(0));
    if (is("exit"))
        exit(3);
    if (is("crash") && end_of_quantum > tick + 1)
        __builtin_trap();
    while (is("hang") && end_of_quantum > tick + 1)
        continue;
    if (is("event") || is("crash") || is("hang")) {
        report_event(is("event") ? SPECFORK_WHEN_UNKNOWN : tick);
        printf("seen %" PRIu64 " late\n", end_of_quantum - 1 - tick);
    }
}

int main(int argc, char **argv)
{
    if (argc < 3 || !start_run())
        return 2;
    mishap = argv[2];
    const uint64_t quantum = strtoull(argv[1], NULL, 10);
    const uint64_t tick = quantum + quantum / 7 * 5;
    for (uint64_t now = 0; now < 3 * quantum;) {
        const uint64_t until = now + next_quantum(now, quantum - now % quantum);
        if (now <= tick && tick < until)
            pass_tick(tick, until);
        now = until;
    }
    puts("end");
    return 0;
}
