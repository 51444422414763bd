/* chaos SEED QUANTA [EVENT_GAP]: a simulator that mixes hazards at random. Its events depend on
 * all that it has read, and at each it traces the state of its process. SIGINT makes it close its
 * trace and exit with status 3. With the variable STEER set, the processor's clock decides when
 * events come. */
#include "platform/mix.h"
#include "programs/process_state.h"
#include "support/unwrapped.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    QUANTUM = 200,
    TICKS_PER_HAZARD = 500,
    BLOCK = 200000
};

static uint64_t state;
static FILE *trace;
static int disk;
static volatile sig_atomic_t interrupted;

static void on_interrupt(int signal)
{
    interrupted = signal;
}

static void use_memory(bool shared)
{
    static unsigned char *block;
    if (block) {
        state += block[state % BLOCK];
        munmap(block, BLOCK);
    }
    block = mmap(NULL, BLOCK, PROT_READ | PROT_WRITE,
                 (shared ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS, -1, 0);
    memset(block, (int)state, BLOCK);
}

static void commit_hazard(void)
{
    const uint64_t dice = (state >> 20) % 200;
    uint64_t value = 0;
    if (dice < 50) {
        state += change_process_state(state >> 32);
    } else if (dice < 80) {
        fprintf(trace, "%" PRIx64 "\n", state);
    } else if (dice < 130) {
        printf("%" PRIx64 "\n", state);
        fflush(NULL);
    } else if (dice < 170) {
        state += (uint64_t)pwrite(disk, &state, sizeof state, (off_t)(state % 4096));
    } else if (dice < 190) {
        use_memory(dice == 170);
    } else if (dice < 195) {
        state += (uint64_t)getchar();
    } else if (dice < 198) {
        state += (uint64_t)pread(disk, &value, sizeof value, (off_t)(state % 4096)) + value;
    } else if (dice < 199) {
        state += (uint64_t)rename(state & 1 ? "disk" : "moved", state & 1 ? "moved" : "disk");
    } else {
        state += (uint64_t)system("exit 1");
    }
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return 2;
    state = strtoull(argv[1], NULL, 10);
    const uint64_t end = strtoull(argv[2], NULL, 10) * QUANTUM;
    const uint64_t gap = argc > 3 ? strtoull(argv[3], NULL, 10) : 8000;
    const bool steered = getenv("STEER");
    prepare_process_state();
    trace = fopen("trace", "w");
    disk = open("disk", O_RDWR | O_CREAT, 0644);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
    if (gap == 0 || !start_run())
        return 2;

    uint64_t event = gap;
    uint64_t now = 0;
    while (now < end && !(interrupted && now % QUANTUM == 0)) {
        const uint64_t until = now + next_quantum(now, QUANTUM - now % QUANTUM);
        for (; now < until; now++) {
            state = mix(state, 0);
            if (now == event + 1 && state % 8 == 0 && !steered)
                __builtin_trap(); /* it ran past an event */
            if (state % TICKS_PER_HAZARD == 0)
                commit_hazard();
        }
        if (event < now) {
            report_event(event);
            describe_process_state(trace);
            fprintf(trace, "offsets %ld %ld\n", ftell(trace),
                    lseek(disk, (off_t)(state % 7), SEEK_CUR));
            state += event;
            event = now + gap / 2 + (steered ? __builtin_ia32_rdtsc() >> 6 : state) % gap;
        }
    }
    fprintf(trace, "closed after %" PRIu64 "\n", now / QUANTUM);
    fclose(trace);
    return interrupted ? 3 : 0;
}
