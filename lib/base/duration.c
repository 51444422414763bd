#include "base/duration.h"

#include "base/compiler.h"

#include <stdbool.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

#define MAX_DECIMALS 18

static const struct {
    const char *name;
    unsigned decimals;
} units[] = {
    {"s", 0},       {"ms", 3}, {"us", 6},  {"\u00b5s", 6},
    {"\u03bcs", 6}, {"ns", 9}, {"ps", 12}, {"fs", 15},
};

/* Reads the digits as one integer and counts those behind the point. Returns where they end. */
static const char *read_decimal(const char *text, wide *digits, unsigned *decimals)
{
    bool behind_point = false;
    bool any = false;
    for (; *digits <= UINT64_MAX && *decimals <= MAX_DECIMALS; text++) {
        if (*text == '.' && !behind_point) {
            behind_point = true;
        } else if (*text >= '0' && *text <= '9') {
            *digits = *digits * 10 + (unsigned)(*text - '0');
            *decimals += behind_point;
            any = true;
        } else {
            break;
        }
    }
    return any ? text : NULL;
}

const char *sf_parse_duration(const char *text, uint64_t ticks_per_second, uint64_t *ticks)
{
    wide value = 0;
    unsigned decimals = 0;
    const char *unit = read_decimal(text + strspn(text, " "), &value, &decimals);
    if (!unit)
        return "it does not begin with a number of 0 or more";
    if (value > UINT64_MAX || decimals > MAX_DECIMALS)
        return "it has too many digits";

    unit += strspn(unit, " ");
    if (*unit) {
        size_t i = 0;
        while (i < SF_COUNT(units) && strcmp(unit, units[i].name) != 0)
            i++;
        if (i == SF_COUNT(units))
            return "its unit is not one of fs, ps, ns, us, ms and s";
        if (ticks_per_second == 0)
            return "it has a unit, but the length of a tick is not known";
        value *= ticks_per_second;
        decimals += units[i].decimals;
    }
    for (; decimals > 0; decimals--) {
        if (value % 10 != 0)
            return "it is not a whole number of ticks";
        value /= 10;
    }
    if (value > UINT64_MAX)
        return "it is more than 2^64 ticks";
    *ticks = (uint64_t)value;
    return NULL;
}
