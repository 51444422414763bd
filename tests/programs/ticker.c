/* ticker QUANTA EVERY [HABIT]: a simulator that does next to nothing. It has an event in one
 * quantum out of EVERY, and prints a line for each. The habits: poll           looks for input in
 * each quantum, with a signal mask, which cannot be speculated until-coupled  ends after many
 * quanta of one tick in a row tiny, restless takes one tick at a time, having asked for one or for
 * many cpu-timer      sets an alarm on processor time userfaultfd    registers a page allocate ends
 * by mapping 900 MiB */
#include "support/unwrapped.h"

#include <inttypes.h>
#include <linux/userfaultfd.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
    QUANTUM = 10,
    MANY = 1000
};

static bool prepare(const char *habit)
{
    if (strcmp(habit, "cpu-timer") == 0) {
        timer_t timer;
        const struct itimerspec time = {.it_value.tv_nsec = 300000000};
        return timer_create(CLOCK_THREAD_CPUTIME_ID, NULL, &timer) == 0 &&
               timer_settime(timer, 0, &time, NULL) == 0;
    }
    if (strcmp(habit, "userfaultfd") == 0) {
        const void *const page =
            mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        struct uffdio_register range = {{(uintptr_t)page, 4096}, UFFDIO_REGISTER_MODE_MISSING, 0};
        const int fd = (int)syscall(SYS_userfaultfd, UFFD_USER_MODE_ONLY);
        return ioctl(fd, UFFDIO_API, &(struct uffdio_api){.api = UFFD_API}) == 0 &&
               ioctl(fd, UFFDIO_REGISTER, &range) == 0;
    }
    return true;
}

int main(int argc, char **argv)
{
    const char *const habit = argc > 3 ? argv[3] : "";
    if (argc < 3 || !prepare(habit) || !start_run())
        return 2;
    const uint64_t end = strtoull(argv[1], NULL, 10) * QUANTUM;
    const uint64_t gap = strtoull(argv[2], NULL, 10) * QUANTUM;
    uint64_t event = QUANTUM / 2;
    const uint64_t longest_row = strcmp(habit, "until-coupled") == 0 ? MANY : end;
    const uint64_t wanted = strcmp(habit, "restless") == 0 ? MANY : strcmp(habit, "tiny") == 0;
    for (uint64_t now = 0, row = 0; now < end && row < longest_row;) {
        const uint64_t length = next_quantum(now, wanted ? wanted : QUANTUM - now % QUANTUM);
        now += wanted ? 1 : length;
        row = length == 1 ? row + 1 : 0;
        if (strcmp(habit, "poll") == 0)
            ppoll(NULL, 0, &(struct timespec){0, 0}, &(sigset_t){{0}});
        if (event < now) {
            report_event(event);
            printf("%" PRIu64 " seen at %" PRIu64 "\n", event, now);
            event += gap;
        }
    }
    return strcmp(habit, "allocate") == 0 &&
           mmap(NULL, 900 << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED;
}
