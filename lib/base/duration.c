#include "base/duration.h"

#include "base/compiler.h"

#include <string.h>

__extension__ typedef unsigned __int128 wide;

#define MAX_DECIMALS 18
#define LARGEST_EXPONENT 99
#define BLANKS " \t\r"

static const struct {
    const char *name;
    int decimals;
} units[] = {
    {"s", 0},       {"ms", 3}, {"us", 6},  {"\u00b5s", 6},
    {"\u03bcs", 6}, {"ns", 9}, {"ps", 12}, {"fs", 15},
};

struct decimal {
    wide digits;
    int exponent; /* of ten */
    bool has_comma;
};

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* Returns where the exponent ends, if there is one. */
static const char *read_exponent(const char *text, int *exponent)
{
    if (*text != 'e' && *text != 'E')
        return text;
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    if (!is_digit(*digits))
        return text;
    int size = 0;
    for (; is_digit(*digits); digits++)
        size = size > LARGEST_EXPONENT ? size : size * 10 + (*digits - '0');
    *exponent += text[1] == '-' ? -size : size;
    return digits;
}

/* Returns where the digits end, or NULL if there are none. */
static const char *read_digits(const char *text, struct decimal *number)
{
    bool behind_mark = false;
    bool any = false;
    for (; number->digits <= UINT64_MAX && number->exponent >= -MAX_DECIMALS; text++) {
        if ((*text == '.' || *text == ',') && !behind_mark) {
            behind_mark = true;
            number->has_comma = *text == ',';
        } else if (is_digit(*text)) {
            number->digits = number->digits * 10 + (unsigned)(*text - '0');
            number->exponent -= behind_mark;
            any = true;
        } else {
            break;
        }
    }
    return any ? text : NULL;
}

/* Without regard to case, or to the simulator's locale. */
static bool is_unit(const char *text, const char *name)
{
    for (; *name &&
           (*text == *name || (*text >= 'A' && *text <= 'Z' && *text + ('a' - 'A') == *name));
         name++)
        text++;
    return !*name && !text[strspn(text, BLANKS)];
}

static const char *scale(struct decimal number, uint64_t *ticks)
{
    for (; number.exponent < 0; number.exponent++) {
        if (number.digits % 10 != 0)
            return "it is not a whole number of ticks";
        number.digits /= 10;
    }
    for (; number.exponent > 0 && number.digits <= UINT64_MAX; number.exponent--)
        number.digits *= 10;
    if (number.digits > UINT64_MAX)
        return "it is more than 2^64 ticks";
    *ticks = (uint64_t)number.digits;
    return NULL;
}

bool sf_duration_has_unit(const char *text)
{
    return strpbrk(text, "sS");
}

const char *sf_parse_duration(const char *text, uint64_t ticks_per_second, uint64_t *ticks)
{
    struct decimal number = {0};
    text += strspn(text, BLANKS);
    const char *unit = read_digits(text, &number);
    if (!unit)
        return "it does not begin with a number of 0 or more";
    if (number.digits > UINT64_MAX || number.exponent < -MAX_DECIMALS)
        return "it has too many digits";
    if (*unit == '.' || *unit == ',' || (number.has_comma && number.exponent == -3 && *text != '0'))
        return "its marks may separate thousands; leave those out, and use a point for decimals";

    unit = read_exponent(unit, &number.exponent);
    unit += strspn(unit, BLANKS);
    if (*unit) {
        size_t i = 0;
        while (i < SF_COUNT(units) && !is_unit(unit, units[i].name))
            i++;
        if (i == SF_COUNT(units))
            return "its unit is not one of fs, ps, ns, us, ms and s";
        if (ticks_per_second == 0)
            return "it has a unit, but the length of a tick is not known";
        number.digits *= ticks_per_second;
        number.exponent -= units[i].decimals;
    }
    return scale(number, ticks);
}
