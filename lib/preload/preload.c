/* Loading and exit: finds what was asked for, and never lets a run pass as wrapped if it was not.
 */
#include "preload/preload.h"

#include "base/compiler.h"
#include "preload/functions/functions.h"
#include "preload/patch/objects.h"
#include "preload/services/status.h"
#include "preload/systemc/adapter.h"
#include "preload/systemc/denylist.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Set by the simulator for its children, which are then left alone. */
#define OWNER_VARIABLE "SPECFORK_WRAPPED_PID"

/* Programs that only lead to the simulator. A name or an address must not match in them. */
static const char *const launchers[] = {"sh",   "dash",  "bash", "zsh",     "env",    "timeout",
                                        "nice", "nohup", "time", "taskset", "stdbuf", "setsid",
                                        "make", "gdb",   "perf", "strace",  "setarch"};

bool preload_is_started;
bool preload_is_plain;
static pid_t searching_pid; /* 0 if this program is not a candidate */

void *preload_allocate(size_t size)
{
    void *const memory = calloc(1, size);
    if (!memory)
        status_fail("out of memory");
    return memory;
}

char *preload_copy(const char *text)
{
    return memcpy(preload_allocate(strlen(text) + 1), text, strlen(text));
}

struct text_list preload_read_list(const char *variable, const char *separators)
{
    const char *const value = secure_getenv(variable);
    struct text_list list = {0, NULL};
    if (!value || !*value)
        return list;
    list.items = preload_allocate(strlen(value) * sizeof *list.items);
    for (const char *at = value; *at; at += strspn(at, separators)) {
        at += strspn(at, " \t");
        size_t length = strcspn(at, separators);
        const char *const item = at;
        at += length;
        while (length > 0 && strchr(" \t\r", item[length - 1]))
            length--;
        if (length > 0)
            list.items[list.count++] = memcpy(preload_allocate(length + 1), item, length);
    }
    return list;
}

bool preload_setting_is(const char *variable, const char *value, const char *otherwise)
{
    const char *const setting = secure_getenv(variable);
    return strcasecmp(setting && *setting ? setting : otherwise, value) == 0;
}

void preload_start(const struct specfork_options *options)
{
    const int saved_errno = errno;
    functions_require_all();
    const int error = specfork_start(options);
    if (error == -EALREADY)
        status_fail("this program calls specfork itself; run it without naming anything to hook");
    if (error)
        status_fail("the options were refused; see the message above");

    char pid[16];
    (void)snprintf(pid, sizeof pid, "%d", getpid());
    (void)setenv(OWNER_VARIABLE, pid, 1);
    struct findings *const findings = status_open();
    if (findings)
        findings->active = true;
    status_close(findings);
    preload_is_started = true;
    errno = saved_errno;
}

static bool is_candidate(void)
{
    const char *const owner = secure_getenv(OWNER_VARIABLE);
    if (owner && strtol(owner, NULL, 10) != getpid())
        return false;
    char path[4096] = "";
    if (readlink("/proc/self/exe", path, sizeof path - 1) < 0)
        status_fail("cannot read /proc/self/exe; mount /proc");
    const bool is_system = strncmp(path, "/usr/bin/", 9) == 0 || strncmp(path, "/bin/", 5) == 0;
    for (size_t i = 0; is_system && i < SF_COUNT(launchers); i++) {
        if (strcmp(basename(path), launchers[i]) == 0)
            return false;
    }
    return true;
}

/* Returns whether all that was asked for is hooked. */
static bool attach(void)
{
    const bool has_functions = functions_attach();
    return (functions_drive_time() || systemc_attach()) && has_functions;
}

static void on_library_change(void)
{
    const int saved_errno = errno;
    if (_r_debug.r_state == RT_CONSISTENT && !preload_is_started)
        (void)attach();
    errno = saved_errno;
}

/* Linked with -z initfirst, so this runs before other libraries' constructors, which may simulate.
 * That is also before the C library's, which sets `environ`. */
__attribute__((constructor)) static void load(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    if (!environ)
        environ = environment;
    const int saved_errno = errno;
    if (is_candidate()) {
        searching_pid = getpid();
        preload_is_plain = preload_setting_is("SPECFORK_MODE", "off", "") &&
                           preload_setting_is("SPECFORK_HINTS", "", "") &&
                           (preload_setting_is("SPECFORK_FORECAST", "auto", "auto") ||
                            preload_setting_is("SPECFORK_FORECAST", "none", ""));
        functions_configure();
        systemc_configure();
        if (!attach())
            objects_watch(on_library_change);
    }
    errno = saved_errno;
}

static void add_to_findings(void)
{
    struct specfork_counters counters = {.size = sizeof counters};
    struct findings *const findings = specfork_get_counters(&counters) == 0 ? status_open() : NULL;
    if (findings) {
        findings->simulations++;
        findings->events += counters.events;
        findings->rollbacks += counters.rollbacks;
        findings->missed += counters.missed;
    }
    status_close(findings);
}

__attribute__((destructor)) static void unload(void)
{
    if (searching_pid != getpid())
        return;
    systemc_check_watches();
    if (preload_is_started) {
        denylist_check_use();
        add_to_findings();
        return;
    }
    char complaint[sizeof((struct findings *)NULL)->complaint];
    const uint32_t merit = functions_drive_time() ? functions_explain(complaint, sizeof complaint)
                                                  : systemc_explain(complaint, sizeof complaint);
    status_complain(merit, complaint);
}
