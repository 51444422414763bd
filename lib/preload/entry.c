/* Loading and exit: finds what was asked for, and never lets a run pass as wrapped if it was not.
 *
 * All of this library runs inside someone else's process, in its speculative copies too, so during
 * a run it does the same in each copy and makes no system call. It is also loaded into every script
 * and tool on the way to the simulator. */
#include "base/compiler.h"
#include "preload/functions/functions.h"
#include "preload/patch/redirect.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"
#include "preload/systemc/adapter.h"
#include "preload/systemc/denylist.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Programs that only lead to the simulator. A name or an address must not match in them. */
static const char *const launchers[] = {"sh",   "dash",  "bash", "zsh",     "env",    "timeout",
                                        "nice", "nohup", "time", "taskset", "stdbuf", "setsid",
                                        "make", "gdb",   "perf", "strace",  "setarch"};

static pid_t searching_pid; /* 0 if this program is not a candidate */

static bool is_candidate(void)
{
    if (preload_is_simulators_child())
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
        preload_read_mode();
        functions_configure();
        systemc_configure();
        if (!attach())
            redirect_library_changes(on_library_change);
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
