/* Loading and exit: finds what was asked for, and never lets a run pass as wrapped if it was not.
 *
 * All of this library runs inside someone else's process, in its speculative copies too, so during
 * a run it does the same in each copy and makes no system call. It is also loaded into every script
 * and tool on the way to the simulator. */
#include "base/compiler.h"
#include "contract/reach.h"
#include "preload/functions/accessors.h"
#include "preload/functions/doubts.h"
#include "preload/functions/functions.h"
#include "preload/patch/redirect.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"
#include "preload/systemc/adapter.h"
#include "preload/trace/survey.h"
#include "preload/trace/trace.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Programs that only lead to the simulator. A name or an address must not match in them. */
static const char *const prefixes[] = {"env",     "timeout", "nice",   "nohup",  "time",
                                       "taskset", "stdbuf",  "setsid", "setarch"};
static const char *const drivers[] = {"sh", "dash", "bash", "zsh", "make", "gdb", "perf", "strace"};

enum program_kind {
    CANDIDATE,
    PREFIX, /* runs one command */
    DRIVER, /* may run any number */
};

static pid_t searching_pid; /* 0 if this program is not a candidate */

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, names[i]) == 0)
            return true;
    }
    return false;
}

static enum program_kind kind_of_program(void)
{
    char path[4096] = "";
    if (readlink("/proc/self/exe", path, sizeof path - 1) < 0)
        status_fail("cannot read /proc/self/exe; mount /proc");
    if (strncmp(path, "/usr/bin/", 9) != 0 && strncmp(path, "/bin/", 5) != 0)
        return CANDIDATE;
    if (is_among(basename(path), prefixes, SF_COUNT(prefixes)))
        return PREFIX;
    return is_among(basename(path), drivers, SF_COUNT(drivers)) ? DRIVER : CANDIDATE;
}

static bool add_reach(const struct object *object, void *reach)
{
    *(unsigned *)reach |= reach_of(object->elf);
    return false;
}

static bool mentions_specfork(const struct object *object, void *mentions)
{
    return *(bool *)mentions = reach_mentions(object->elf, REACH_SPECFORK);
}

/* Something that was named is not in this program. Were that said only at its exit, a whole
 * simulation would have run for nothing. But a script runs many programs that are not meant. */
static void complain_early(bool is_named_program)
{
    static char complaint[sizeof((struct findings *)NULL)->complaint];
    const bool seems_meant = functions_are_nearly_here();
    if (!is_named_program && !seems_meant)
        return;
    (void)(functions_are_hooked() ? systemc_explain : functions_explain)(complaint,
                                                                         sizeof complaint);
    unsigned reach = 0;
    objects_visit(add_reach, &reach);
    if (is_named_program && (reach == 0 || (reach == REACH_RUNS_CHILDREN && seems_meant)))
        status_fail("%s", complaint);
    status_warn_once(
        "going on, in case a library or a program that comes later is meant; so far, %s",
        complaint);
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

static void search(bool is_named_program)
{
    preload_read_mode();
    functions_configure();
    systemc_configure();
    trace_configure();
    const bool is_anything_named = functions_drive_time() || functions_raise_events() ||
                                   accessors_are_named() || systemc_has_watches();
    bool calls_specfork = false;
    if (!is_anything_named)
        objects_visit(mentions_specfork, &calls_specfork);
    if (calls_specfork)
        return;
    searching_pid = getpid();
    if (!attach()) {
        if (is_anything_named)
            complain_early(is_named_program);
        redirect_library_changes(on_library_change);
    }
    if (!systemc_is_attached())
        survey_begin();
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
    const enum program_kind kind = preload_is_simulators_child() ? DRIVER : kind_of_program();
    const bool is_named_program = kind != PREFIX && status_claim_to_be_named();
    if (kind == CANDIDATE)
        search(is_named_program);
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
    doubts_report(findings);
    systemc_close(findings);
    status_close(findings);
}

__attribute__((destructor)) static void unload(void)
{
    if (searching_pid != getpid())
        return;
    systemc_check_watches();
    if (preload_is_started) {
        add_to_findings();
        return;
    }
    systemc_close(NULL);
    char complaint[sizeof((struct findings *)NULL)->complaint];
    const uint32_t merit = functions_drive_time() ? functions_explain(complaint, sizeof complaint)
                                                  : systemc_explain(complaint, sizeof complaint);
    status_complain(merit, complaint);
}
