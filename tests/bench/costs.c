/* Small simulators and loops for the benchmarks. The mode comes from the environment.
 *
 *   costs calls N        N quanta with nothing in them
 *   costs rollbacks N    N quanta, each with a late event
 *   costs forks N        N bare forks, each waited for
 *   costs trace N FILE   N quanta of about 4 us, each of which writes a line, unbuffered
 *   costs stimuli N FILE the same, but each reads 16 bytes, unbuffered */
#include "platform/mix.h"

#include <fcntl.h>
#include <inttypes.h>
#include <specfork.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    QUANTUM = 1000,
    EVENT_GAP = 100000037
};

static void run_empty(uint64_t quanta, bool with_events)
{
    for (uint64_t now = 0; now < quanta * QUANTUM;) {
        const uint64_t from = now;
        now += specfork_quantum(now, QUANTUM - now % QUANTUM);
        if (with_events && from % QUANTUM <= 1 && now - from + from % QUANTUM > 1)
            specfork_event(from - from % QUANTUM + 1);
    }
}

static void run_with_file(uint64_t quanta, const char *path, bool writes)
{
    const int fd = writes ? creat(path, 0644) : open(path, O_RDONLY);
    uint64_t state = 0;
    uint64_t event = EVENT_GAP / 2;
    for (uint64_t now = 0; now < quanta * QUANTUM;) {
        const uint64_t until = now + specfork_quantum(now, QUANTUM - now % QUANTUM);
        for (; now < until; now++)
            state = mix(state, 0);
        char line[32] = "";
        if (now % QUANTUM == 0 && writes)
            state += (uint64_t)write(fd, line, (size_t)sprintf(line, "%016" PRIx64 "\n", state));
        else if (now % QUANTUM == 0)
            state += (uint64_t)read(fd, line, 16) + (uint64_t)line[3];
        if (event < now) {
            specfork_event(event);
            state++;
            event += EVENT_GAP;
        }
    }
    printf("hash %016" PRIx64 "\n", state);
}

int main(int argc, char **argv)
{
    if (argc < 3 || specfork_start(NULL) != 0)
        return 2;
    const uint64_t count = strtoull(argv[2], NULL, 10);
    if (strcmp(argv[1], "forks") == 0) {
        for (uint64_t i = 0; i < count; i++) {
            if (fork() == 0)
                _exit(0);
            wait(NULL);
        }
    } else if (argc > 3) {
        run_with_file(count, argv[3], strcmp(argv[1], "trace") == 0);
    } else {
        run_empty(count, strcmp(argv[1], "rollbacks") == 0);
    }
    return 0;
}
