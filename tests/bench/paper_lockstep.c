/* The three calls as Jung et al. implement lock-step, for comparison: the main process writes to a
 * pipe after every good quantum, and the backup reads it before repeating that quantum. It is
 * linked into the demo in place of the library, and serves one initiator with no output. */
#include <signal.h>
#include <specfork.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

#define CATCH_UP UINT64_MAX

static int pipe_end;
static bool is_ahead;
static uint64_t hint = CATCH_UP;
static uint64_t granted;
static uint64_t rollbacks;

/* The original trails, so that the process which the shell waits for is the one that finishes. */
static void fork_main(void)
{
    int ends[2];
    const pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        abort();
    is_ahead = child == 0;
    pipe_end = ends[is_ahead];
    close(ends[!is_ahead]);
    granted = 0;
}

static void send_command(uint64_t command)
{
    if (write(pipe_end, &command, sizeof command) != sizeof command)
        _exit(1);
}

int specfork_start(const struct specfork_options *options)
{
    (void)options;
    signal(SIGCHLD, SIG_IGN);
    fork_main();
    return 0;
}

uint64_t specfork_quantum(uint64_t now, uint64_t wanted)
{
    uint64_t command;
    if (is_ahead && granted)
        send_command(CATCH_UP);
    while (!is_ahead && read(pipe_end, &command, sizeof command) > 0 && command != CATCH_UP) {
        hint = command;
        rollbacks++;
        close(pipe_end);
        fork_main();
    }
    granted = now == hint ? 1 : now < hint && hint - now < wanted ? hint - now : wanted;
    return granted;
}

void specfork_event(uint64_t when)
{
    if (is_ahead && when != hint) {
        send_command(when);
        _exit(0);
    }
}

int specfork_get_counters(struct specfork_counters *counters)
{
    if (is_ahead)
        _exit(0);
    counters->rollbacks = rollbacks;
    return 0;
}
