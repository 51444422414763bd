#include "cli/values.h"

#include "base/duration.h"
#include "platform/kernel.h"

#include <ctype.h>
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LONGEST_TIME (1000000 * TICKS_PER_SECOND)
#define LARGEST_SIZE (UINT64_C(1) << 31)
#define PAGE 4096

void fail_usage(void)
{
    errx(USAGE_STATUS, "try 'specfork-demo --help'");
}

uint64_t parse_time(const char *option, const char *text, uint64_t least)
{
    uint64_t ticks = 0;
    const char *fault = sf_parse_duration(text, TICKS_PER_SECOND, &ticks);
    if (!fault && ticks > 0 && !sf_duration_has_unit(text))
        fault = "it has no unit";
    if (!fault && (ticks < least || ticks > LONGEST_TIME))
        fault = least ? "it is not between 1ns and 1000000s" : "it is over 1000000s";
    if (fault)
        errx(USAGE_STATUS, "'%s' is not a value of %s: %s; give a time such as 10us or 1.5ms", text,
             option, fault);
    return ticks;
}

uint32_t parse_size(const char *option, const char *text)
{
    static const char prefixes[] = "KMG";
    char *unit;
    const uint64_t number = strtoull(text, &unit, 10);
    const char *const prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix && isdigit((unsigned char)*text) && number <= LARGEST_SIZE &&
        (!unit[1] || !strcasecmp(unit + 1, "iB") || !strcasecmp(unit + 1, "B"))) {
        const uint64_t size = number << (10 * (prefix - prefixes + 1));
        if (size > 0 && size <= LARGEST_SIZE && size % PAGE == 0)
            return (uint32_t)size;
    }
    errx(USAGE_STATUS,
         "'%s' is not a value of %s; give a multiple of 4KiB up to 2GiB, such as "
         "64KiB or 16MiB",
         text, option);
}

uint64_t parse_count(const char *option, const char *text, uint64_t least, uint64_t most)
{
    uint64_t number = 0;
    if (sf_parse_duration(text, 0, &number) || number < least || number > most)
        errx(USAGE_STATUS,
             "'%s' is not a value of %s; give a whole number from %" PRIu64 " to %" PRIu64, text,
             option, least, most);
    return number;
}

size_t parse_choice(const char *option, const char *text, const char *const *names, size_t count)
{
    char list[256] = "";
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(text, names[i]) == 0)
            return i;
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", names[i]);
    }
    errx(USAGE_STATUS, "'%s' is not a value of %s; use one of: %s", text, option, list);
}

struct time_text format_time(uint64_t nanoseconds)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    struct time_text result;
    double value = (double)nanoseconds;
    size_t unit = 0;
    for (; unit < 3 && value >= 1000; unit++)
        value /= 1000;
    (void)snprintf(result.text, sizeof result.text, "%.10g%s", value, units[unit]);
    return result;
}
