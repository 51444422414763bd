#include "launch/child.h"

#include "arguments/flags.h"
#include "contract/roster.h"
#include "io/clock.h"
#include "io/memory_file.h"
#include "io/status.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t original_mask;
static struct sigaction original_child_action;

void child_init(void)
{
    sigset_t too_large; /* gives EFBIG and so a message instead */
    (void)sigemptyset(&too_large);
    (void)sigaddset(&too_large, SIGXFSZ);
    (void)sigprocmask(SIG_BLOCK, &too_large, &original_mask);
    (void)sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &original_child_action);
}

static void name_descriptor(const char *variable, int fd)
{
    char *const path = path_of_descriptor(fd);
    (void)setenv(variable, path, 1);
    free(path);
}

static void open_findings(struct child *child)
{
    child->report_fd = new_memory_file();
    child->roster_fd = new_memory_file();
    child->findings = map_new_memory_file(sizeof *child->findings, &child->findings_fd);
    child->findings->purpose = child->purpose;
    child->findings->traced = child->traced;
    child->findings->focus = child->focus;
    child->findings->awaits_named_program = true;
    name_descriptor("SPECFORK_REPORT", child->report_fd);
    name_descriptor(SF_ROSTER_VARIABLE, child->roster_fd);
    name_descriptor(FINDINGS_VARIABLE, child->findings_fd);
    (void)unsetenv("SPECFORK_WRAPPED_PID");
}

static _Noreturn void execute(const struct child *child, int parent, int error_fd)
{
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(STATUS_FAILED);
    if (child->own_process_group)
        (void)setpgid(0, 0);
    for (int i = 0; i < 3; i++) {
        if (child->streams[i] != INHERITED)
            (void)dup2(child->streams[i], i);
    }
    for (size_t i = 0; i < child->settings.count; i++)
        (void)putenv(child->settings.items[i]);
    (void)sigaction(SIGCHLD, &original_child_action, NULL);
    (void)sigprocmask(SIG_SETMASK, &original_mask, NULL);
    (void)execvp(child->command[0], child->command);
    const int error = errno;
    (void)!write(error_fd, &error, sizeof error);
    _exit(error == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE);
}

void child_start(struct child *child)
{
    open_findings(child);
    const int parent = getpid();
    int ends[2];
    (void)fflush(NULL);
    child->wall_seconds = -seconds_now();
    child->pid = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child->pid < 0)
        err(STATUS_FAILED, "cannot start '%s'", child->command[0]);
    if (child->pid == 0)
        execute(child, parent, ends[1]);
    (void)close(ends[1]);
    if (read(ends[0], &child->exec_error, sizeof child->exec_error) <= 0)
        child->exec_error = 0;
    (void)close(ends[0]);
}

static double to_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec * 1e-6;
}

void child_read_report(struct child *child)
{
    (void)lseek(child->report_fd, 0, SEEK_SET);
    /* Tick counts may exceed what jansson takes for an integer. */
    json_t *const report = json_loadfd(child->report_fd, JSON_DECODE_INT_AS_REAL, NULL);
    if (report) {
        json_decref(child->report);
        child->report = report;
    }
}

void child_finish(struct child *child, int wait_status, const struct rusage *usage)
{
    child->wall_seconds += seconds_now();
    child->is_finished = true;
    child->wait_status = wait_status;
    child->cpu_seconds = to_seconds(usage->ru_utime) + to_seconds(usage->ru_stime);
    child_read_report(child);
    const struct findings *const findings = child->findings;
    if (child->report && findings->simulations > 1)
        (void)json_object_update_new(child->report, json_pack("{s:f, s:f, s:f}", "events",
                                                              (double)findings->events, "rollbacks",
                                                              (double)findings->rollbacks, "missed",
                                                              (double)findings->missed));
}

void child_free(struct child *child)
{
    words_free(&child->settings);
    json_decref(child->report);
    (void)munmap(child->findings, sizeof *child->findings);
    (void)close(child->findings_fd);
    (void)close(child->report_fd);
    (void)close(child->roster_fd);
}

bool child_has_simulated(const struct child *child)
{
    struct stat report;
    return child->findings->active || (fstat(child->report_fd, &report) == 0 && report.st_size > 0);
}

long long child_count(const struct child *child, const char *key)
{
    const double value = json_number_value(json_object_get(child->report, key));
    return value < 0x1p63 ? (long long)value : INT64_MAX;
}

const char *child_text(const struct child *child, const char *key)
{
    const char *const text = json_string_value(json_object_get(child->report, key));
    return text ? text : "";
}

bool child_report_is_complete(const struct child *child)
{
    return json_is_true(json_object_get(child->report, "complete"));
}

long long child_ticks_so_far(const struct child *child)
{
    return child_count(child, child_report_is_complete(child) ? "ticks" : "private_now");
}

int child_status(const struct child *child)
{
    const int status = child->wait_status;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

const char *child_complaint(const struct child *child)
{
    const struct findings *const findings = child->findings;
    if (child->is_unwrapped)
        return NULL;
    if (findings->failed)
        return findings->complaint;
    const bool is_complete = child_report_is_complete(child);
    if (child->report ? !is_complete || child_count(child, "quanta") > 0
                      : findings->active || WIFSIGNALED(child->wait_status))
        return NULL;
    if (child->report)
        return "the program never asked for a quantum, although it started specfork or raised "
               "events; check what is named by --step, --slice or --quantum";
    if (findings->merit > 0)
        return findings->complaint;
    if (flags_use_adapter() || child->purpose != PURPOSE_RUN)
        return "the program never asked for a quantum, and the adapter never reached it; it may be "
               "static or setuid, or a script or env -i may reset LD_PRELOAD";
    return "the program never asked for a quantum; " NAME_WHAT_TO_HOOK;
}

void child_require_wrapped(const struct child *child)
{
    errno = child->exec_error;
    if (child->exec_error)
        err(child_status(child), "cannot run '%s'", child->command[0]);
    const char *const complaint = child_complaint(child);
    if (complaint && !child->findings->failed && child_status(child) != 0)
        errx(STATUS_FAILED, "%s (it exited with status %d)", complaint, child_status(child));
    if (complaint)
        errx(STATUS_FAILED, "%s", complaint);
}
