#include "native/trace.h"

#include "io/output.h"
#include "io/trace_events.h"
#include "native/accelerator.h"
#include "native/history.h"

#include <err.h>

#define FORMAT_VERSION 1
/* Beyond the ids that Linux gives. A warp may span waits, so it has a track of its own. */
#define DEVICES_PID (1 << 23)
#define WARPS_TID (1 << 23)

static const char *const names[] = {
    [RECORD_RUNNING] = "running",           [RECORD_QUEUED] = "waiting for a core",
    [RECORD_COMPRESS] = "compressed",       [RECORD_FAST_FORWARD] = "fast-forward",
    [RECORD_OUTSIDE_TIME] = "outside time", [RECORD_DEVICE] = "busy",
    [RECORD_INTERRUPT] = "interrupt"};

static void put_name(FILE *to, const char *kind, int pid, int tid, const char *name)
{
    (void)fprintf(
        to, ",\n{\"name\":\"%s_name\",\"ph\":\"M\",\"pid\":%d,\"tid\":%d,\"args\":{\"name\":", kind,
        pid, tid);
    trace_put_text(to, name);
    (void)fputs("}}", to);
}

static void put_record(FILE *to, const struct record *record)
{
    const enum record_kind kind = record->kind;
    const bool is_warp = kind >= RECORD_COMPRESS && kind <= RECORD_OUTSIDE_TIME;
    const bool is_device = kind >= RECORD_DEVICE;
    const int pid = is_device ? DEVICES_PID : record->pid;
    const int tid = record->tid + (is_warp ? WARPS_TID : 0) + (is_device ? DEVICES_PID : 0);
    if (kind == RECORD_THREAD) {
        put_name(to, "thread", pid, tid, record->name);
        if (tid == pid)
            put_name(to, "process", pid, tid, record->name);
        return;
    }
    if (is_warp)
        put_name(to, "thread", pid, tid, "time warps");
    (void)fprintf(to, ",\n{\"name\":\"%s\",\"pid\":%d,\"tid\":%d,\"ph\":\"%s\"", names[kind], pid,
                  tid, kind == RECORD_INTERRUPT ? "i" : "X");
    if (kind == RECORD_INTERRUPT)
        trace_put_time(to, "ts", record->from);
    else
        trace_put_span(to, (struct sf_span){record->from, record->until});
    (void)fputc('}', to);
}

void trace_save(const char *path)
{
    struct output output = output_open(path);
    FILE *const to = output.stream;
    (void)fprintf(to,
                  "{\"otherData\":{\"version\":%d,\"command\":\"native\",\"whole\":%s},\n"
                  "\"traceEvents\":[\n{\"name\":\"process_name\",\"ph\":\"M\",\"pid\":%d,"
                  "\"args\":{\"name\":\"accelerators\"}}",
                  FORMAT_VERSION, history.is_cut ? "false" : "true", DEVICES_PID);
    for (int i = 0; i < world->device_count; i++)
        put_name(to, "thread", DEVICES_PID, DEVICES_PID + i, world->devices[i].path);
    for (size_t i = 0; i < history.count; i++)
        put_record(to, &history.records[i]);
    (void)fputs("\n]}\n", to);
    output_close(&output);
    if (history.is_cut)
        warnx("'%s' lacks some spans, as there were too many; make a shorter run", path);
}
