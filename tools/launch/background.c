#include "launch/background.h"

#include "io/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_CHILDREN 256
#define MAX_GENERATIONS 64

static struct pids {
    size_t count;
    int items[MAX_CHILDREN];
} ignored;

/* Frees the path. NULL if the file is empty. */
static char *read_first_line(char *path)
{
    FILE *const file = fopen(path, "re");
    char *line = NULL;
    if (file && getline(&line, &(size_t){0}, file) <= 0) {
        free(line);
        line = NULL;
    }
    if (file)
        (void)fclose(file);
    free(path);
    return line;
}

static struct pids list_children(void)
{
    struct pids children = {0};
    char *const line = read_first_line(format_text("/proc/self/task/%d/children", getpid()));
    for (char *at = line; at && children.count < MAX_CHILDREN &&
                          (children.items[children.count] = (int)strtol(at, &at, 10)) > 0;)
        children.count++;
    free(line);
    return children;
}

void background_begin(void)
{
    (void)prctl(PR_SET_CHILD_SUBREAPER, 1);
    ignored = list_children();
}

void background_ignore(int pid)
{
    if (ignored.count < MAX_CHILDREN)
        ignored.items[ignored.count++] = pid;
}

static bool is_ignored(int pid)
{
    for (size_t i = 0; i < ignored.count; i++) {
        if (ignored.items[i] == pid)
            return true;
    }
    return false;
}

/* Runs side by side are told apart by their process groups. */
static bool has_orphans(const struct child *child)
{
    const struct pids children = list_children();
    for (size_t i = 0; i < children.count; i++) {
        if (!is_ignored(children.items[i]) &&
            (!child->own_process_group || getpgid(children.items[i]) == child->pid))
            return true;
    }
    return false;
}

/* The id of one that has ended may be a stranger's by now. */
static bool is_running_descendant(int pid)
{
    while (pid > 1 && pid != getpid()) {
        char *const line = read_first_line(format_text("/proc/%d/stat", pid));
        const char *const state = line ? strrchr(line, ')') : NULL;
        pid = state && strlen(state) > strlen(") Z ") && state[2] != 'Z'
                  ? (int)strtol(state + strlen(") Z "), NULL, 10)
                  : 0;
        free(line);
    }
    return pid == getpid();
}

/* A signal of 0 only counts them. */
static size_t signal_simulations(const struct child *child, int signal)
{
    size_t count = 0;
    int pid;
    for (off_t at = 0; pread(child->roster_fd, &pid, sizeof pid, at) == sizeof pid;
         at += (off_t)sizeof pid)
        count += pid != getpid() && is_running_descendant(pid) && kill(pid, signal) == 0;
    return count;
}

bool background_is_busy(const struct child *child)
{
    if (child_has_simulated(child))
        return signal_simulations(child, 0) > 0;
    return !child->is_no_simulator && child->wait_status == 0 && !child->findings->failed &&
           has_orphans(child);
}

void background_signal(const struct child *child, int signal)
{
    (void)signal_simulations(child, signal);
}

/* The children of each become this process's in turn. */
void background_end_all(void)
{
    bool has_found = true;
    for (unsigned round = 0; has_found && round < MAX_GENERATIONS; round++) {
        const struct pids children = list_children();
        has_found = false;
        for (size_t i = 0; i < children.count; i++) {
            if (!is_ignored(children.items[i]) && kill(children.items[i], SIGKILL) == 0)
                has_found |= waitpid(children.items[i], NULL, __WALL) > 0;
        }
    }
}
