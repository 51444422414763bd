#include "wrap/timeline.h"

#include "base/units.h"
#include "io/output.h"
#include "io/trace_events.h"
#include "wrap/journal_file.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>

#define FORMAT_VERSION 1
#define TOTALS_SHOWN 5
#define THREAD "\"pid\":1,\"tid\":1"

static const char *path;
static struct journal_file file;

void timeline_begin(const char *wanted_path, struct child *child)
{
    output_check(wanted_path);
    path = wanted_path;
    journal_file_begin(&file, child);
}

/* The caller adds the arguments and the closing brace. */
static void begin_slice(FILE *to, const char *name, const char *category, struct sf_span wall)
{
    (void)fputs(",\n{\"name\":", to);
    trace_put_text(to, name);
    (void)fprintf(to, ",\"cat\":\"%s\",\"ph\":\"X\"," THREAD, category);
    trace_put_span(to, (struct sf_span){wall.from - file.began, wall.until - file.began});
}

static void put_stretch(FILE *to, const struct sf_stretch *stretch, struct sf_span wall)
{
    begin_slice(to, file.names[stretch->account % SF_JOURNAL_ACCOUNTS],
                journal_activity_name(stretch->activity), wall);
    (void)fprintf(to, ",\"args\":{\"from\":%" PRIu64 ",\"until\":%" PRIu64, stretch->ticks.from,
                  stretch->ticks.until);
    if (journal_is_simulating(stretch))
        (void)fprintf(to, ",\"quanta\":%" PRIu64, stretch->quanta);
    (void)fputs("}}", to);
}

/* Where it is flat, the run is slow. */
static void put_progress(FILE *to, uint64_t time, uint64_t tick)
{
    const uint64_t per_second = file.journal->ticks_per_second;
    (void)fputs(",\n{\"name\":\"simulated\",\"ph\":\"C\"," THREAD, to);
    trace_put_time(to, "ts", time - file.began);
    (void)fprintf(to, ",\"args\":{\"%s\":%.15g}}", per_second ? "seconds" : "ticks",
                  (double)tick / (double)sf_max(1, per_second));
}

static void put_stretches(FILE *to)
{
    const struct sf_stretch *const stretches = file.journal->stretches;
    struct sf_span wall = {file.began, sf_max(file.began, stretches[0].began)};
    begin_slice(to, JOURNAL_START_UP, JOURNAL_START_UP, wall);
    (void)fputc('}', to);
    uint64_t progress_due = 0;
    for (size_t i = 0; i < file.stretch_count; i++) {
        const uint64_t end =
            i + 1 < file.journal->stretch_count ? stretches[i + 1].began : file.ended;
        wall = (struct sf_span){wall.until, sf_max(wall.until, end)};
        put_stretch(to, &stretches[i], wall);
        if (journal_is_simulating(&stretches[i]) && wall.until >= progress_due) {
            put_progress(to, wall.until, stretches[i].ticks.until);
            progress_due = wall.until + SF_MS;
        }
    }
}

static void put_totals(FILE *to)
{
    for (size_t i = 0; i < file.total_count; i++) {
        const struct total *const total = &file.totals[i];
        (void)fprintf(to, "%s\n{\"name\":", i ? "," : "");
        trace_put_text(to, total->name);
        (void)fprintf(to, ",\"count\":%" PRIu64 ",\"wall_s\":%.6f}", total->count,
                      (double)total->nanoseconds / (double)SF_SECOND);
    }
}

static bool is_whole(void)
{
    return file.stretch_count == file.journal->stretch_count;
}

/* Perfetto reads a file in blocks, and needs all of otherData in one. */
static void put_trace(FILE *to)
{
    (void)fprintf(to,
                  "{\"otherData\":{\"version\":%d,\"ticks_per_second\":%" PRIu64
                  ",\"whole\":%s,\"totals\":[",
                  FORMAT_VERSION, file.journal->ticks_per_second, is_whole() ? "true" : "false");
    put_totals(to);
    (void)fputs(
        "\n]},\n\"traceEvents\":[\n"
        "{\"name\":\"process_name\",\"ph\":\"M\"," THREAD ",\"args\":{\"name\":\"specfork\"}},\n"
        "{\"name\":\"thread_name\",\"ph\":\"M\"," THREAD ",\"args\":{\"name\":\"wall time\"}}",
        to);
    put_stretches(to);
    (void)fputs("\n]}\n", to);
}

void timeline_save(void)
{
    if (!journal_file_finish(&file)) {
        warnx("'%s' was not written, as no simulation has kept a timeline; if the program holds a "
              "static libspecfork, link it with this version",
              path);
        return;
    }
    struct output output = output_open(path);
    put_trace(output.stream);
    output_close(&output);
    if (!is_whole())
        warnx("'%s' has only the first %d stretches, and the totals of the whole run; for the "
              "rest, make a shorter run",
              path, SF_JOURNAL_STRETCHES);
    if (file.journal->simulations > 1)
        warnx("'%s' shows only the first of %u simulations; give each its own 'specfork run'", path,
              (unsigned)file.journal->simulations);
}

void timeline_summarise(void)
{
    const double wall = (double)(file.ended - file.began);
    if (file.total_count > 0)
        warnx("most of the wall time went to these; see '%s' for more", path);
    for (size_t i = 0; i < sf_min(file.total_count, TOTALS_SHOWN); i++)
        (void)fprintf(stderr, "%7.1f%%  %s\n", 100 * (double)file.totals[i].nanoseconds / wall,
                      file.totals[i].name);
}
