#include "io/trace_events.h"

#include "base/units.h"
#include "io/json_text.h"

#include <inttypes.h>

/* An eighth of a microsecond is exact in floating point. With finer times, Perfetto's rounding
 * makes neighbours overlap, and it drops them. */
#define GRAIN_NS 125

static uint64_t on_grid(uint64_t time)
{
    return time / GRAIN_NS * GRAIN_NS;
}

void trace_put_text(FILE *to, const char *text)
{
    json_t *const string = name_as_json(text);
    (void)json_dumpf(string, to, JSON_ENCODE_ANY);
    json_decref(string);
}

/* The format counts in microseconds. */
void trace_put_time(FILE *to, const char *key, uint64_t time)
{
    (void)fprintf(to, ",\"%s\":%" PRIu64 ".%03" PRIu64, key, time / SF_US, on_grid(time) % SF_US);
}

void trace_put_span(FILE *to, struct sf_span span)
{
    trace_put_time(to, "ts", span.from);
    trace_put_time(to, "dur", on_grid(span.until) - on_grid(span.from));
}
