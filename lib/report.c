#include "report.h"

#include "guard/backup.h"
#include "guard/fallback.h"
#include "guard/sleeper.h"
#include "host/kernel.h"
#include "message.h"
#include "run.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define REPORT_VERSION 1

/* A pipe or a terminal gets the final report only, as it cannot be rewritten. */
static bool is_stream;

static uint64_t ticks_run(void)
{
    return sf_sub(sf_run.timeline.reach, sf_run.first_tick);
}

/* All strings in the report are the library's own names, so none needs escaping. */
static size_t format(char *text, size_t size, bool complete)
{
    const struct specfork_counters counters = sf_run_counters();
    const int length = snprintf(
        text, size,
        "{\n"
        "  \"version\": %d,\n"
        "  \"complete\": %s,\n"
        "  \"mode\": \"%s\",\n"
        "  \"guard\": \"%s\",\n"
        "  \"ticks\": %" PRIu64 ",\n"
        "  \"quanta\": %" PRIu64 ",\n"
        "  \"events\": %" PRIu64 ",\n"
        "  \"rollbacks\": %" PRIu64 ",\n"
        "  \"missed\": %" PRIu64 ",\n"
        "  \"coupled_ticks\": %" PRIu64 ",\n"
        "  \"fallbacks\": %" PRIu64 ",\n"
        "  \"fallback_ticks\": %" PRIu64 ",\n"
        "  \"fallback_cause\": \"%s\",\n"
        "  \"forks\": %" PRIu64 ",\n"
        "  \"checkpoints\": %" PRIu64 "\n"
        "}\n",
        REPORT_VERSION, complete ? "true" : "false", sf_mode_name(sf_run.options.mode),
        sf_backup_guard_name(), ticks_run(), counters.quanta, counters.events, counters.rollbacks,
        counters.missed, counters.coupled_ticks, counters.fallbacks, sf_fallback_ticks(),
        sf_fallback_main_cause(), counters.forks, sf_sleeper_checkpoints());
    return sf_min((size_t)length, size - 1);
}

static int save(bool complete)
{
    static char text[2048];
    const size_t length = format(text, sizeof text, complete);
    const int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY | (is_stream ? O_APPEND : O_CREAT);
    const long fd = sf_syscall(SYS_openat, AT_FDCWD, sf_run.options.report, flags, 0666);
    if (fd < 0)
        return (int)fd;
    const long written = sf_syscall(SYS_write, fd, text, length);
    if (!is_stream) /* not O_TRUNC, which makes ext4 flush the file when it is closed */
        sf_syscall(SYS_ftruncate, fd, length);
    sf_close((int)fd);
    if (written < 0)
        return (int)written;
    return (size_t)written == length ? 0 : -ENOSPC;
}

static int save_or_complain(bool complete)
{
    const int error = save(complete);
    if (error)
        sf_say("cannot write the report '%s': %s; point SPECFORK_REPORT at a writable file",
               sf_run.options.report, strerror(-error));
    return error;
}

int sf_report_open(void)
{
    const char *const path = sf_run.options.report;
    struct stat status;
    is_stream = strncmp(path, "/dev/std", strlen("/dev/std")) == 0 ||
                strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0 ||
                (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
    return *path && !is_stream ? save_or_complain(false) : 0;
}

void sf_report_save_interim(void)
{
    if (*sf_run.options.report && !is_stream)
        (void)save(false);
}

void sf_report_close(void)
{
    sf_fallback_explain(ticks_run());
    if (sf_run.counters.missed > 1 && sf_role != SF_ROLE_UNGUARDED)
        sf_say("%" PRIu64 " of %" PRIu64 " events were missed: the result may differ from the "
               "coupled run",
               sf_run.counters.missed, sf_run.counters.events);
    if (*sf_run.options.report)
        (void)save_or_complain(true);
}
