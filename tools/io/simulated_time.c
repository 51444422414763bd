#include "io/simulated_time.h"

#include "base/compiler.h"
#include "io/memory.h"

#include <inttypes.h>

#define PER_UNIT 1000

static char *with_unit(uint64_t ticks, uint64_t ticks_per_second, const char *gap)
{
    static const char *const units[] = {"s", "ms", "us", "ns", "ps", "fs"};
    double value = (double)ticks / (double)ticks_per_second;
    size_t unit = 0;
    for (; ticks > 0 && value < 1 && unit + 1 < SF_COUNT(units); unit++)
        value *= PER_UNIT;
    return format_text("%.12g%s%s", value, gap, units[unit]);
}

char *simulated_time_text(uint64_t tick, uint64_t ticks_per_second)
{
    return ticks_per_second ? with_unit(tick, ticks_per_second, " ")
                            : format_text("tick %" PRIu64, tick);
}

char *simulated_time_as_length(uint64_t ticks, uint64_t ticks_per_second)
{
    return ticks_per_second ? with_unit(ticks, ticks_per_second, " ")
                            : format_text("%" PRIu64 " ticks", ticks);
}

char *simulated_time_as_value(uint64_t ticks, uint64_t ticks_per_second)
{
    return ticks_per_second ? with_unit(ticks, ticks_per_second, "")
                            : format_text("%" PRIu64, ticks);
}
