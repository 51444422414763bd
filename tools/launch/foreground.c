#include "launch/foreground.h"

#include "arguments/flags.h"
#include "io/clock.h"
#include "io/status.h"
#include "launch/background.h"

#include <err.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define TICK_US 100000
#define NOTICE_SECONDS 2
#define WITNESS_DELAY_NS 2000000

struct job {
    struct child *child;
    bool has_ended; /* the child, though perhaps not what it has left in the background */
    struct rusage usage;
};

struct watch {
    struct job jobs[FOREGROUND_MAX_CHILDREN];
    size_t count;
    size_t unfinished;
    bool (*must_stop)(void);
    bool is_stopping;
    int witness;
    int witness_pid; /* 0 once it is reaped */
    int ending_signal;
    double notice_due; /* or 0 */
};

struct event_base *foreground_base(void)
{
    static struct event_base *base;
    if (!base)
        base = event_base_new();
    if (!base)
        errx(STATUS_FAILED, "cannot start libevent; raise the limit on open files (ulimit -n)");
    return base;
}

/* A signal to the whole process group reaches the simulator by itself, and must not be passed on
 * as well. Nothing in it says how it was addressed, so a witness in the group is asked whether it
 * got one too. */
static _Noreturn void bear_witness(int fd)
{
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)dup2(fd, STDIN_FILENO);
    closefrom(STDIN_FILENO + 1);
    for (unsigned char number; read(STDIN_FILENO, &number, 1) == 1;) {
        sigset_t one;
        (void)sigemptyset(&one);
        (void)sigaddset(&one, number);
        const bool got_it = sigtimedwait(&one, NULL, &(struct timespec){0, WITNESS_DELAY_NS}) > 0;
        if (write(STDIN_FILENO, &got_it, 1) != 1)
            break;
    }
    _exit(0);
}

static bool went_to_group(int witness, int signal)
{
    const unsigned char number = (unsigned char)signal;
    bool got_it = false;
    return send(witness, &number, 1, MSG_NOSIGNAL) == 1 && read(witness, &got_it, 1) == 1 && got_it;
}

static void raise_unblocked(int number)
{
    sigset_t one;
    (void)sigemptyset(&one);
    (void)sigaddset(&one, number);
    (void)signal(number, SIG_DFL);
    (void)raise(number);
    (void)sigprocmask(SIG_UNBLOCK, &one, NULL);
    (void)sigprocmask(SIG_BLOCK, &one, NULL);
}

void foreground_die(int signal)
{
    (void)fflush(NULL);
    (void)prctl(PR_SET_DUMPABLE, 0);
    raise_unblocked(signal);
    exit(128 + signal);
}

static void finish(struct watch *watch, struct job *job)
{
    child_finish(job->child, job->child->wait_status, &job->usage);
    if (--watch->unfinished == 0)
        (void)event_base_loopbreak(foreground_base());
}

/* The shell sees a job stop only if this process stops. SIGSTOP is left out: whoever sent it to
 * the simulator alone would not continue this process. */
static void note_status(struct job *job, int status, const struct rusage *usage)
{
    if (!WIFSTOPPED(status)) {
        job->has_ended = true;
        job->child->wait_status = status;
        job->usage = *usage;
    } else if (WSTOPSIG(status) != SIGSTOP) {
        raise_unblocked(WSTOPSIG(status));
    }
}

static void check_children(struct watch *watch)
{
    struct job *const end = watch->jobs + watch->count;
    int status;
    struct rusage usage;
    for (int pid; (pid = wait4(-1, &status, WNOHANG | WUNTRACED, &usage)) > 0;) {
        if (pid == watch->witness_pid && !WIFSTOPPED(status))
            watch->witness_pid = 0;
        for (struct job *job = watch->jobs; job < end; job++) {
            if (pid == job->child->pid && !job->has_ended)
                note_status(job, status, &usage);
        }
    }
    for (struct job *job = watch->jobs; job < end; job++) {
        if (job->has_ended && !job->child->is_finished &&
            (watch->ending_signal || watch->is_stopping || !background_is_busy(job->child)))
            finish(watch, job);
    }
}

/* A shell makes its background ignore Ctrl-C, so the waiting ends whatever they do. */
static void pass_to_background(struct watch *watch, struct job *job, int signal,
                               bool has_reached_group)
{
    if (!has_reached_group)
        background_signal(job->child, signal);
    if (signal == SIGTSTP)
        raise_unblocked(signal);
    if (!watch->ending_signal)
        return;
    job->child->wait_status = signal;
    finish(watch, job);
}

static void on_signal(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct watch *const watch = context;
    struct signalfd_siginfo info;
    if (read(fd, &info, sizeof info) != sizeof info)
        return;
    const int signal = (int)info.ssi_signo;
    if (signal == SIGCHLD) {
        check_children(watch);
        return;
    }
    if (signal == SIGINT || signal == SIGTERM || signal == SIGHUP || signal == SIGQUIT)
        watch->ending_signal = signal;
    const bool has_reached_group = went_to_group(watch->witness, signal);
    for (struct job *job = watch->jobs; job < watch->jobs + watch->count; job++) {
        const int pid = job->child->pid;
        if (job->child->is_finished)
            continue;
        if (job->has_ended)
            pass_to_background(watch, job, signal, has_reached_group);
        else if (!has_reached_group)
            (void)kill(pid, signal);
        else if (getpgid(pid) != getpgrp())
            (void)kill(-pid, signal);
    }
}

/* timeout(1) makes a process group of its own. Started by the shell, it would have led the
 * foreground group already, so it is given the terminal. */
static void pass_terminal(const struct child *child)
{
    const int pid = child->pid;
    if (child->streams[STDIN_FILENO] == INHERITED && getpgid(pid) == pid &&
        tcgetpgrp(STDIN_FILENO) == getpid() && tcsetpgrp(STDIN_FILENO, pid) == 0)
        (void)kill(-pid, SIGCONT);
}

/* With something named to hook, the adapter tells. */
static void tell_if_nothing_simulates(struct watch *watch, const struct job *job)
{
    const struct child *const child = job->child;
    if (watch->notice_due == 0 || seconds_now() < watch->notice_due || child->is_no_simulator ||
        child_has_simulated(child))
        return;
    if (job->has_ended)
        warnx("'%s' has ended%s; waiting for what it left in the background", child->command[0],
              child->is_unwrapped ? "" : " with no simulation begun");
    else if (!flags_use_adapter() && !child->findings->is_systemc &&
             child->purpose == PURPOSE_RUN && !child->is_unwrapped)
        warnx("the program has not started specfork so far; " NAME_WHAT_TO_HOOK);
    else
        return;
    watch->notice_due = 0;
}

static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct watch *const watch = context;
    watch->is_stopping = watch->is_stopping || (watch->must_stop && watch->must_stop());
    for (struct job *job = watch->jobs; job < watch->jobs + watch->count; job++) {
        if (!job->child->is_finished)
            tell_if_nothing_simulates(watch, job);
        if (!job->has_ended && watch->is_stopping)
            (void)kill(job->child->pid, SIGKILL);
        else if (!job->has_ended)
            pass_terminal(job->child);
    }
    check_children(watch); /* the end of a grandchild sends no signal here */
}

int foreground_run_all(struct child *const *children, size_t count, bool (*must_stop)(void))
{
    sigset_t all;
    sigset_t before;
    int ends[2];
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_SETMASK, &all, &before);
    struct event_base *const base = foreground_base();
    const int signals = signalfd(-1, &all, SFD_CLOEXEC);
    if (signals < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        err(STATUS_FAILED, "cannot watch for signals");

    /* The witness comes second, so that it has seen no signal that the simulator has not. */
    background_begin();
    struct watch watch = {.count = count, .unfinished = count, .must_stop = must_stop};
    for (size_t i = 0; i < count; i++) {
        watch.jobs[i].child = children[i];
        child_start(children[i]);
        background_ignore(children[i]->pid);
    }
    const int witness = fork();
    if (witness == 0)
        bear_witness(ends[1]);
    (void)close(ends[1]);
    background_ignore(witness);
    watch.witness = ends[0];
    watch.witness_pid = witness;
    watch.notice_due = seconds_now() + NOTICE_SECONDS;
    struct event *const event = event_new(base, signals, EV_READ | EV_PERSIST, on_signal, &watch);
    (void)event_add(event, NULL);
    struct event *const tick = event_new(base, -1, EV_PERSIST, on_tick, &watch);
    (void)event_add(tick, &(struct timeval){0, TICK_US});
    (void)event_base_dispatch(base);
    if (tcgetpgrp(STDIN_FILENO) == children[0]->pid)
        (void)tcsetpgrp(STDIN_FILENO, getpgrp());
    event_free(tick);

    event_free(event);
    (void)close(signals);
    (void)close(ends[0]);
    if (watch.witness_pid > 0 && kill(witness, SIGKILL) == 0)
        (void)waitpid(witness, NULL, 0);
    if (watch.is_stopping || (must_stop && watch.ending_signal))
        background_end_all();
    (void)sigprocmask(SIG_SETMASK, &before, NULL);
    return watch.ending_signal;
}

int foreground_run(struct child *child)
{
    return foreground_run_all(&child, 1, NULL);
}
