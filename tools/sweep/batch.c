#include "sweep/batch.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "base/ticks.h"
#include "io/clock.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "launch/background.h"
#include "launch/foreground.h"
#include "sweep/grid.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"
#define SHOWN_OUTPUT 400
#define BACKGROUND_CHECK_US 100000

struct slot {
    struct child child; /* its pid is 0 while the slot is free */
    struct row command;
    size_t run;
    bool timed_out;
    bool has_ended; /* though perhaps not what it has left in the background */
    struct rusage usage;
    struct event *timer;
};

static struct {
    const struct batch *batch;
    struct slot *slots;
    size_t started;
    size_t finished;
    size_t failed;
    int signal;
    double began;
} state;

static void show_progress(void)
{
    if (!isatty(STDERR_FILENO))
        return;
    const size_t left = state.batch->count - state.finished;
    (void)fputs(CLEAR_LINE, stderr);
    if (left > 0 && !state.signal)
        (void)fprintf(stderr, "%zu of %zu runs done, %zu failed", state.finished,
                      state.batch->count, state.failed);
    if (left > 0 && !state.signal && state.finished > 0)
        (void)fprintf(stderr, ", about %.0f s left",
                      (seconds_now() - state.began) * (double)left / (double)state.finished);
}

static void end_run(const struct slot *slot)
{
    (void)kill(-slot->child.pid, SIGKILL);
    background_signal(&slot->child, SIGKILL);
}

static void on_timeout(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct slot *const slot = context;
    slot->timed_out = true;
    end_run(slot);
}

static void start(struct slot *slot)
{
    const double timeout = state.batch->timeout;
    const int output = new_memory_file();
    slot->run = state.batch->runs[state.started++];
    slot->command = grid_command(slot->run);
    slot->timed_out = slot->has_ended = false;
    slot->child = (struct child){
        slot->command.cells, .own_process_group = true, .is_no_simulator = !flags_use_adapter(),
        .streams = {open("/dev/null", O_RDONLY | O_CLOEXEC), output, output}};
    child_start(&slot->child);
    slot->timer = evtimer_new(foreground_base(), on_timeout, slot);
    if (timeout > 0)
        (void)evtimer_add(
            slot->timer,
            (&(struct timeval){(time_t)timeout,
                               (suseconds_t)((timeout - (double)(time_t)timeout) * 1e6)}));
}

/* A row says that a run failed. The first one also says why, as all may fail alike. */
static void explain_failure(const struct slot *slot)
{
    const struct child *const child = &slot->child;
    char tail[SHOWN_OUTPUT + 1] = "";
    const off_t size = lseek(child->streams[STDOUT_FILENO], 0, SEEK_END);
    (void)!pread(child->streams[STDOUT_FILENO], tail, SHOWN_OUTPUT,
                 (off_t)sf_sub((uint64_t)size, SHOWN_OUTPUT));
    const char *reason =
        flags_use_adapter() && child_complaint(child) ? child_complaint(child) : tail;
    if (child->exec_error || slot->timed_out)
        reason = slot->timed_out ? "it timed out" : strerror(child->exec_error);
    (void)fputs(isatty(STDERR_FILENO) ? CLEAR_LINE : "", stderr);
    warnx("run %zu of '%s' failed with status %d%s%s", slot->run + 1, child->command[0],
          child_status(child), *reason ? ": " : "", reason);
}

static void finish(struct slot *slot)
{
    struct child *const child = &slot->child;
    child_finish(child, child->wait_status, &slot->usage);
    if (!state.signal) {
        const bool is_unwrapped = flags_use_adapter() && child_complaint(child);
        if ((child->wait_status != 0 || is_unwrapped) && state.failed++ == 0)
            explain_failure(slot);
        state.batch->on_row(slot->run, grid_row(slot->run, child, slot->timed_out));
    }
    state.finished++;
    event_free(slot->timer);
    (void)close(child->streams[STDIN_FILENO]);
    (void)close(child->streams[STDOUT_FILENO]);
    child_free(child);
    row_free(&slot->command);
    child->pid = 0;
}

static void reap(void)
{
    int status;
    struct rusage usage;
    for (int pid; (pid = wait4(-1, &status, WNOHANG, &usage)) > 0;) {
        for (struct slot *slot = state.slots; slot < state.slots + state.batch->jobs; slot++) {
            if (slot->child.pid != pid || slot->has_ended)
                continue;
            slot->has_ended = true;
            slot->child.wait_status = status;
            slot->usage = usage;
        }
    }
}

static void refill(void)
{
    reap();
    for (struct slot *slot = state.slots; slot < state.slots + state.batch->jobs; slot++) {
        if (slot->child.pid && state.signal)
            end_run(slot);
        if (slot->child.pid && slot->has_ended && !background_is_busy(&slot->child))
            finish(slot);
        if (!slot->child.pid && !state.signal && state.started < state.batch->count)
            start(slot);
    }
    show_progress();
}

static void on_signal(evutil_socket_t signal, short what, void *unused)
{
    (void)what;
    (void)unused;
    if (signal > 0 && signal != SIGCHLD)
        state.signal = signal;
    refill();
}

int batch_run(const struct batch *batch)
{
    static const int signals[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP};
    struct event *events[SF_COUNT(signals)];
    state = (__typeof__(state)){batch, allocate(batch->jobs, sizeof *state.slots),
                                .began = seconds_now()};
    for (size_t i = 0; i < SF_COUNT(signals); i++) {
        struct sigaction action;
        events[i] = evsignal_new(foreground_base(), signals[i], on_signal, NULL);
        if (sigaction(signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) /* nohup */
            (void)evsignal_add(events[i], NULL);
    }
    /* The end of a grandchild sends no signal here. */
    struct event *const tick = event_new(foreground_base(), -1, EV_PERSIST, on_signal, NULL);
    (void)event_add(tick, &(struct timeval){0, BACKGROUND_CHECK_US});
    background_begin();
    refill();
    while (state.finished < state.started)
        (void)event_base_loop(foreground_base(), EVLOOP_ONCE);
    for (size_t i = 0; i < SF_COUNT(signals); i++)
        event_free(events[i]);
    event_free(tick);
    free(state.slots);
    if (state.failed > 1)
        warnx("%zu runs failed in all; see the column 'status'", state.failed);
    return state.signal;
}
