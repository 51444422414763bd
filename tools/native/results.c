#include "native/results.h"

#include "io/json_text.h"
#include "io/output.h"
#include "native/accelerator.h"
#include "native/deadlock.h"
#include "native/history.h"

#include <err.h>
#include <inttypes.h>

#define FORMAT_VERSION 1

static double seconds(uint64_t nanoseconds)
{
    return (double)nanoseconds / (double)SF_SECOND;
}

static double percent(uint64_t part, uint64_t whole)
{
    return whole ? 100 * (double)part / (double)whole : 0;
}

void results_summarise(const struct child *child)
{
    warnx("%.6f s of virtual time in %.2f s; threads: %" PRIu64 "; virtual cores: %u, %.0f%% busy",
          seconds(world->end), child->wall_seconds, history.threads, world->cores,
          percent(history.busy, world->end) / world->cores);
    for (int i = 0; i < world->device_count; i++) {
        const struct accelerator *const accelerator = &accelerators[i];
        warnx("%s: %.0f%% busy; accesses: %" PRIu64 "; interrupts: %" PRIu64,
              accelerator->device->path, percent(accelerator->busy, world->end),
              accelerator->accesses, (uint64_t)accelerator->device->interrupts);
    }
}

static json_t *list_threads(void)
{
    json_t *const threads = json_array();
    for (size_t i = 0; i < history.count; i++) {
        const struct record *const record = &history.records[i];
        if (record->kind == RECORD_THREAD)
            (void)json_array_append_new(
                threads,
                json_pack("{s:i, s:i, s:o, s:f, s:f, s:f, s:f}", "pid", record->pid, "tid",
                          record->tid, "name", name_as_json(record->name), "began_s",
                          seconds(record->from), "ended_s", seconds(record->until), "busy_s",
                          seconds(record->busy), "queued_s", seconds(record->queued)));
    }
    return threads;
}

static json_t *list_devices(void)
{
    json_t *const devices = json_array();
    for (int i = 0; i < world->device_count; i++) {
        const struct accelerator *const accelerator = &accelerators[i];
        (void)json_array_append_new(devices,
                                    json_pack("{s:o, s:o, s:I, s:I, s:f, s:f}", "path",
                                              name_as_json(accelerator->device->path), "plugin",
                                              name_as_json(accelerator->name), "accesses",
                                              (json_int_t)accelerator->accesses, "interrupts",
                                              (json_int_t)accelerator->device->interrupts, "busy_s",
                                              seconds(accelerator->busy), "latest_signal_s",
                                              seconds(accelerator->lateness)));
    }
    return devices;
}

static json_t *list_notes(void)
{
    json_t *const notes = json_array();
    for (int i = 0; i < world->note_count; i++)
        (void)json_array_append_new(notes, name_as_json(world->notes[i]));
    return notes;
}

void results_save_report(const struct child *child, const char *policy, const char *path)
{
    json_t *const report =
        json_pack("{s:i, s:s, s:i, s:b, s:o, s:f, s:f, s:f, s:i, s:o, s:f, s:f, s:o, s:o, s:o}",
                  "version", FORMAT_VERSION, "command", "native", "status", child_status(child),
                  "deadlock", deadlock_was_found(), "failure",
                  world->has_failed ? name_as_json(world->failure) : json_null(), "virtual_s",
                  seconds(world->end), "wall_s", child->wall_seconds, "cpu_s", child->cpu_seconds,
                  "cores", (int)world->cores, "policy", name_as_json(policy), "busy_s",
                  seconds(history.busy), "queued_s", seconds(history.queued), "not_followed",
                  list_notes(), "devices", list_devices(), "threads", list_threads());
    struct output output = output_open(path);
    (void)json_dumpf(report, output.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    (void)fputc('\n', output.stream);
    output_close(&output);
    json_decref(report);
}
