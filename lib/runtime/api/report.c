#include "runtime/api/report.h"

#include "base/message.h"
#include "contract/roster.h"
#include "host/linux.h"
#include "host/local.h"
#include "host/proc.h"
#include "runtime/api/probing.h"
#include "runtime/api/slowness.h"
#include "runtime/forecast/forecast.h"
#include "runtime/guard/adopter.h"
#include "runtime/guard/fallback.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define REPORT_VERSION 1
/* A short run is kept up to date more closely. */
#define FIRST_INTERVAL (100 * SF_US)
#define LONGEST_INTERVAL (50 * SF_MS)

/* A pipe or a terminal gets the final report only, as it cannot be rewritten. */
static bool is_stream;
static char roster[64];

static SF_LOCAL struct {
    uint64_t due;
    uint64_t interval;
} refresh;

static uint64_t ticks_run(void)
{
    return sf_sub(sf_run->timeline.reach, sf_run->first_tick);
}

static const char *forecast_in_use(void)
{
    if (sf_run->counters.forks && sf_strategy->scouts)
        return sf_forecast_name(SF_FORECAST_SCOUT);
    if (sf_run->options.forecast != SF_FORECAST_AUTO)
        return sf_forecast_name(sf_run->options.forecast);
    if (sf_run->queue_cuts > 0)
        return sf_forecast_name(SF_FORECAST_QUEUE);
    return sf_forecast_name(SF_FORECAST_PERIODIC);
}

static SF_LOCAL struct {
    char text[4096];
    size_t length;
} json;

/* All strings in the report are the library's own names, so none needs escaping. */
__attribute__((format(printf, 1, 2))) static void put(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(json.text + json.length, sizeof json.text - json.length, format, arguments);
    va_end(arguments);
    json.length += strlen(json.text + json.length);
}

static void put_count(const char *key, uint64_t count)
{
    put(",\n  \"%s\": %" PRIu64, key, count);
}

static void put_name(const char *key, const char *name)
{
    put(",\n  \"%s\": \"%s\"", key, name);
}

/* Not %f, whose decimal point follows the simulator's locale. */
static void put_seconds(const char *key, uint64_t nanoseconds)
{
    put(",\n  \"%s\": %" PRIu64 ".%06" PRIu64, key, nanoseconds / SF_SECOND,
        nanoseconds % SF_SECOND / SF_US);
}

static void put_times(void)
{
    static const char *const plan_keys[SF_PLANS] = {"auto_scout_s", "auto_lockstep_s",
                                                    "auto_checkpoint_s", "auto_coupled_s"};
    put_seconds("wall_s", sf_clock_ns() - sf_costs->began);
    put_seconds("fork_s", sf_costs->forks_ns);
    put_seconds("checkpoint_s", sf_costs_of_checkpoints());
    put_seconds("repeat_s", sf_costs_of_repeats());
    for (enum sf_plan plan = 0; plan < SF_PLANS; plan++)
        put_seconds(plan_keys[plan], sf_strategy_time_in(plan));
    put_count("auto_changes", sf_governor->changes);
}

/* For `specfork verify` alone. */
static void put_probe(void)
{
    const struct sf_probe *const probe = sf_probing_results();
    put_count("private_first_tick", sf_run->first_tick);
    put_count("private_longest", probe->longest);
    put_count("private_quantum_from", probe->last_in_window.from);
    put_count("private_quantum_until", probe->last_in_window.until);
    put_count("private_events", probe->events);
    put_count("private_events_on_boundaries", probe->events_on_boundaries);
    put_count("private_short_count", probe->steps.on_short.count);
    put_count("private_short_ticks", probe->steps.on_short.ticks);
    put_count("private_long_count", probe->steps.on_long.count);
    put_count("private_long_ticks", probe->steps.on_long.ticks);
}

static void format(bool complete)
{
    const struct specfork_counters counters = sf_run_counters();
    json.length = 0;
    put("{\n  \"version\": %d,\n  \"complete\": %s", REPORT_VERSION, complete ? "true" : "false");
    put_name("mode", sf_mode_name(sf_run->options.mode));
    put_name("guard", counters.forks ? sf_mode_name(sf_strategy->guard) : "none");
    put_name("forecast", forecast_in_use());
    put_count("cores", sf_costs->cores);
    put_count("ticks", ticks_run());
    put_count("ticks_per_second", sf_run->options.ticks_per_second);
    put_count("quanta", counters.quanta);
    put_count("parallel_quanta", sf_run->parallel_quanta);
    put_count("events", counters.events);
    put_count("conflicts", sf_run->conflicts);
    put_count("rollbacks", counters.rollbacks);
    put_count("rewinds", sf_costs->of_leaders->rewinds);
    put_count("missed", counters.missed);
    put_count("coupled_ticks", counters.coupled_ticks);
    put_count("fallbacks", counters.fallbacks);
    put_count("fallback_ticks", sf_fallback_ticks());
    put_name("fallback_cause", sf_fallback_main_cause());
    put_count("forks", counters.forks);
    put_count("checkpoints", sf_adopter_checkpoints());
    put_count("lead", sf_run->options.lead);
    put_times();
    if (!complete)
        put_count("private_now", sf_sub(sf_run->timeline.now, sf_run->first_tick));
    if (sf_run->options.probe)
        put_probe();
    put("\n}\n");
}

static int save(bool complete)
{
    format(complete);
    const size_t length = json.length;
    const int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY | (is_stream ? O_APPEND : O_CREAT);
    const long fd = sf_syscall(SYS_openat, AT_FDCWD, sf_run->options.report, flags, 0666);
    if (fd < 0)
        return (int)fd;
    /* Blanks cover a longer one, in case the process is killed before the truncation. */
    const long size_before = is_stream ? 0 : sf_syscall(SYS_lseek, fd, 0, SEEK_END);
    const size_t padded =
        sf_max(length, sf_min(size_before > 0 ? (size_t)size_before : 0, sizeof json.text));
    memset(json.text + length, ' ', padded - length);
    const long written = sf_syscall(is_stream ? SYS_write : SYS_pwrite64, fd, json.text, padded, 0);
    if (!is_stream) /* not O_TRUNC, which makes ext4 flush the file when it is closed */
        sf_syscall(SYS_ftruncate, fd, length);
    sf_close((int)fd);
    if (written < 0)
        return (int)written;
    return (size_t)written == padded ? 0 : -ENOSPC;
}

static int save_or_complain(bool complete)
{
    const int error = save(complete);
    if (error)
        sf_say("cannot write the report '%s': %s; point SPECFORK_REPORT at a writable file",
               sf_run->options.report, strerror(-error));
    return error;
}

/* Whether the report was meant for a command that has ended. */
static bool is_orphaned(void)
{
    return *roster && sf_proc_after(sf_run->options.report, "/proc/") &&
           sf_syscall(SYS_access, roster, F_OK) != 0;
}

static void sign_roster(void)
{
    const char *const path = secure_getenv(SF_ROSTER_VARIABLE);
    (void)snprintf(roster, sizeof roster, "%s", path ? path : "");
    const long fd = sf_syscall(SYS_open, roster, O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return;
    sf_syscall(SYS_write, fd, &sf_run->pid, sizeof sf_run->pid);
    sf_close((int)fd);
}

int sf_report_open(void)
{
    const char *const path = sf_run->options.report;
    struct stat status;
    is_stream = strncmp(path, "/dev/std", strlen("/dev/std")) == 0 ||
                strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0 ||
                (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
    refresh = (__typeof__(refresh)){.interval = FIRST_INTERVAL};
    sign_roster();
    return *path && !is_stream && !is_orphaned() ? save_or_complain(false) : 0;
}

void sf_report_save_interim(void)
{
    if (*sf_run->options.report && !is_stream && !is_orphaned())
        (void)save(false);
}

void sf_report_refresh(void)
{
    if (!*sf_run->options.report || sf_process->role == SF_ROLE_LEADER ||
        sf_process->role == SF_ROLE_SCOUT)
        return;
    const uint64_t time = sf_clock_ns();
    if (time < refresh.due)
        return;
    refresh.due = time + refresh.interval;
    refresh.interval = sf_min(refresh.interval + refresh.interval / 4, LONGEST_INTERVAL);
    if (sf_syscall(SYS_getpid) == sf_run->pid)
        sf_report_save_interim();
}

void sf_report_close(void)
{
    sf_slowness_explain(ticks_run());
    if (sf_run->counters.missed > 1 && !sf_run->is_plain)
        sf_say("%" PRIu64 " of %" PRIu64 " events were missed: the result may differ from the "
               "coupled run",
               sf_run->counters.missed, sf_run->counters.events);
    if (*sf_run->options.report && !is_orphaned())
        (void)save_or_complain(true);
}
