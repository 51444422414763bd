/* listener poll|thread: a simulator with a UART on standard input, which it polls now and then or
 * leaves to a thread. It ends with its input, and prints each byte with the tick and the state at
 * which it came. "ready" comes first, and after each byte once many quanta have passed.
 * listener replay: takes the bytes at the ticks that such an output gives, and must print the same.
 * SIGUSR1 has to reach the main thread, and must not interrupt the other. */
#include "platform/mix.h"
#include "support/threads.h"
#include "support/unwrapped.h"

#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

enum {
    QUANTUM = 1000,
    POLL_GAP = 700,
    TIMER_GAP = 31013,
    QUIET_TICKS = 2000 * QUANTUM,
    NOTHING = -2
};

static atomic_int received[256];
static atomic_int received_count;
static volatile sig_atomic_t signals;

static void on_signal(int signal)
{
    if (gettid() != getpid())
        _exit(signal);
    signals++;
}

static int read_byte(int timeout)
{
    unsigned char byte;
    const int ready = poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, timeout);
    if (ready < 0 && timeout < 0)
        _exit(3);
    if (ready <= 0)
        return NOTHING;
    return read(STDIN_FILENO, &byte, 1) == 1 ? byte : EOF;
}

static void *receive(void *unused)
{
    for (int byte = 0; byte != EOF && received_count < 256; received_count++)
        received[received_count] = byte = read_byte(-1);
    return unused;
}

static int replay(uint64_t now)
{
    static uint64_t due;
    static int byte;
    for (char line[100]; due == 0 && fgets(line, sizeof line, stdin);) {
        char *rest;
        due = strtoull(line, &rest, 10);
        byte = (int)strtol(rest, NULL, 10);
    }
    if (now != due)
        return NOTHING;
    due = 0;
    return byte;
}

static int look(char how, uint64_t now)
{
    static int taken;
    if (how == 't')
        return taken < received_count ? received[taken++] : NOTHING;
    return how == 'p' ? read_byte(0) : replay(now);
}

int main(int argc, char **argv)
{
    const char *const how = argc > 1 ? argv[1] : "";
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (*how == 't')
        pthread_create(&(pthread_t){0}, NULL, receive, NULL);
    await_sleep_of_threads();
    if (!start_run())
        return 2;
    uint64_t state = 0;
    uint64_t ready_at = QUIET_TICKS;
    for (uint64_t now = 0, timer = TIMER_GAP;;) {
        int byte = NOTHING;
        for (const uint64_t until = now + next_quantum(now, QUANTUM); now < until;) {
            state = mix(state, 0);
            if (++now % POLL_GAP == 0 && byte == NOTHING && (byte = look(*how, now)) != NOTHING)
                report_event(now - 1);
            if (now == ready_at)
                puts("ready");
        }
        if (timer < now) {
            report_event(timer);
            state++;
            timer += TIMER_GAP + state % TIMER_GAP;
        }
        if (byte == NOTHING)
            continue;
        printf("%" PRIu64 " %d %016" PRIx64 "\n", now, byte, state += (uint64_t)byte);
        ready_at = now + QUIET_TICKS;
        if (byte == EOF)
            return fprintf(stderr, "%d signals\n", (int)signals) < 0;
    }
}
