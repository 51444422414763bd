/* talker: writes far more than a pipe holds, without blocking, and fails if a write falls short.
 * The reader copies it to standard output, but begins only once the pipe is full. */
#include <fcntl.h>
#include <poll.h>
#include <specfork.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    QUANTUM = 100,
    LINES = 20000,
    MAX_POLLS = 100000
};

static void read_when_full(const int ends[2])
{
    char bytes[4096];
    for (int i = 0; i < MAX_POLLS && poll(&(struct pollfd){ends[1], POLLOUT, 0}, 1, 0) > 0; i++)
        usleep(1000);
    close(ends[1]);
    for (ssize_t size; (size = read(ends[0], bytes, sizeof bytes)) > 0;)
        (void)!write(STDOUT_FILENO, bytes, (size_t)size);
    _exit(0);
}

int main(void)
{
    int ends[2];
    if (pipe(ends) != 0)
        return 2;
    if (fork() == 0)
        read_when_full(ends);
    if (fcntl(ends[1], F_SETFL, O_NONBLOCK) != 0 || specfork_start(NULL) != 0)
        return 2;
    int short_writes = 0;
    for (uint64_t now = 0; now < (uint64_t)(LINES + 100) * QUANTUM;) {
        const int line = (int)(now / QUANTUM);
        const uint64_t length = specfork_quantum(now, QUANTUM - now % QUANTUM);
        char text[16];
        const int size = snprintf(text, sizeof text, "%d\n", line + 1);
        if (now % QUANTUM == 0 && line < LINES)
            short_writes += write(ends[1], text, (size_t)size) != size;
        now += length;
    }
    close(ends[1]);
    wait(NULL);
    return short_writes > 0;
}
