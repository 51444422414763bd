/* supervise ACTION COMMAND...: runs a simulator, does something to it, and then checks that no
 * process is left. Exits with the simulator's status as a shell shows it, or with 100.
 *
 *   watch        nothing
 *   kill-helpers kills its helper processes at random moments, but spares some after each
 *   no-fork      makes the runtime's fork fail
 *   no-dispatch  makes the kernel refuse syscall user dispatch
 *   kill         SIGKILL once it has a helper
 *   terminate    SIGTERM once it has a helper
 *   interrupt    Ctrl-C once it has a helper
 *   suspend      Ctrl-Z and fg once it has a helper, and Ctrl-C when it has written more
 *
 * With NO_HELPER set, its first output takes the place of a helper. */
#include "platform/mix.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FAILED = 100,
    SPARED_HELPERS = 4,
    MORE_OUTPUT = 1024,
    MAX_POLLS = 400000,
    POLL_US = 300
};

static pid_t simulator;

static void fail_call(unsigned number, unsigned first_argument, unsigned error)
{
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ, number, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args)),
        BPF_JUMP(BPF_JMP | BPF_JEQ, first_argument, 0, 1),
        BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {sizeof filter / sizeof filter[0], filter};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0)
        err(FAILED, "seccomp");
}

static const char *read_proc(pid_t pid, const char *name)
{
    static char text[1024];
    snprintf(text, sizeof text, "/proc/%d/task/%d/%s", pid, pid, name);
    const int fd = open(text, O_RDONLY);
    const ssize_t length = fd < 0 ? 0 : read(fd, text, sizeof text - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

/* The runtime's helpers differ from the simulator's own children by their exit signal, 0. */
static bool is_helper(pid_t pid)
{
    const char *field = strrchr(read_proc(pid, "stat"), ')');
    for (int number = 2; field && number < 38; number++)
        field = strchr(field + 1, ' ');
    return field && strncmp(field, " 0 ", 3) == 0;
}

/* Goes down the process tree, since the specfork command may stand above the simulator. */
static pid_t find_helper(uint64_t choice)
{
    for (pid_t pid = simulator;; choice /= 2) {
        pid_t children[8];
        size_t count = 0;
        char *text = (char *)read_proc(pid, "children");
        while (count < 8 && (children[count] = (pid_t)strtol(text, &text, 10)) > 0)
            count++;
        if (count == 0)
            return 0;
        pid = children[choice % count];
        if (is_helper(pid))
            return pid;
    }
}

static bool has_ended(void)
{
    siginfo_t info = {0};
    waitid(P_PID, (id_t)simulator, &info, WEXITED | WNOHANG | WNOWAIT);
    return info.si_pid != 0;
}

static off_t output_size(void)
{
    struct stat status = {0};
    fstat(STDOUT_FILENO, &status);
    return status.st_size;
}

static void await_helper(void)
{
    for (uint64_t polls = 0; getenv("NO_HELPER") ? !output_size() : !find_helper(polls); polls++) {
        if (polls == MAX_POLLS || has_ended())
            errx(FAILED, "no helper appeared");
        usleep(POLL_US);
    }
}

/* Kills in a row would make the run coupled for ever longer. Going by the clock, their share would
 * depend on how fast the host forks, so they go by the count of helpers. */
static void kill_helpers(void)
{
    uint64_t seed = 1;
    pid_t seen[2] = {0, 0};
    for (int helpers = 0, polls = 0; polls < MAX_POLLS && !has_ended(); polls++) {
        usleep((useconds_t)(next_random(&seed) % 2000));
        const pid_t helper = find_helper(next_random(&seed));
        /* One that has ended may still be there beside its successor. */
        if (!helper || helper == seen[0] || helper == seen[1])
            continue;
        seen[helpers % 2] = helper;
        if (helpers++ % (SPARED_HELPERS + 1) == SPARED_HELPERS)
            kill(helper, SIGKILL);
    }
}

static void suspend(void)
{
    int status;
    kill(-simulator, SIGTSTP);
    if (waitpid(simulator, &status, WUNTRACED) != simulator || !WIFSTOPPED(status))
        errx(FAILED, "it did not stop");
    const off_t enough = output_size() + MORE_OUTPUT;
    kill(-simulator, SIGCONT);
    for (int polls = 0; output_size() < enough; polls++) {
        if (polls == MAX_POLLS || has_ended())
            errx(FAILED, "it did not go on");
        usleep(POLL_US);
    }
    kill(-simulator, SIGINT);
}

/* Orphans come to this process. A killed simulator's helpers may come, but must then end. */
static void check_nothing_is_left(bool was_killed)
{
    if (was_killed) {
        alarm(10);
        while (waitpid(-1, NULL, __WALL) > 0)
            continue;
    } else if (waitpid(-1, NULL, __WALL | WNOHANG) >= 0) {
        errx(FAILED, "a process was left behind");
    }
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return FAILED;
    const char *const action = argv[1];
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    simulator = fork();
    if (simulator == 0) {
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        signal(SIGTSTP, SIG_DFL);
        signal(SIGINT, SIG_DFL);
        if (strcmp(action, "no-fork") == 0)
            fail_call(SYS_clone, CLONE_UNTRACED, EAGAIN);
        if (strcmp(action, "no-dispatch") == 0)
            fail_call(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, EINVAL);
        execvp(argv[2], argv + 2);
        err(FAILED, "%s", argv[2]);
    }
    if (strcmp(action, "kill-helpers") == 0) {
        kill_helpers();
    } else if (strcmp(action, "kill") == 0) {
        await_helper();
        kill(simulator, SIGKILL);
    } else if (strcmp(action, "terminate") == 0) {
        await_helper();
        kill(simulator, SIGTERM);
    } else if (strcmp(action, "interrupt") == 0) {
        await_helper();
        kill(-simulator, SIGINT);
    } else if (strcmp(action, "suspend") == 0) {
        await_helper();
        suspend();
    }
    int status;
    waitpid(simulator, &status, 0);
    check_nothing_is_left(WIFSIGNALED(status));
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
