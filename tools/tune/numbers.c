#include "tune/numbers.h"

#include "base/compiler.h"
#include "io/status.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define CELL_SIZE 128

/* Without blanks and apostrophes, which only ever group thousands. */
static void squeeze(const char *cell, char text[CELL_SIZE])
{
    static const char *const fillers[] = {
        " ", "\t", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99", "\xa0"};
    size_t length = 0;
    while (*cell && length < CELL_SIZE - 1) {
        size_t i = 0;
        while (i < SF_COUNT(fillers) && strncmp(cell, fillers[i], strlen(fillers[i])) != 0)
            i++;
        if (i < SF_COUNT(fillers))
            cell += strlen(fillers[i]);
        else
            text[length++] = *cell++;
    }
    text[length] = '\0';
}

/* Whether the text is like 1,234 or 1,234,567 with this separator, up to a decimal mark. */
static bool is_grouped(const char *text, char separator)
{
    size_t digits = strspn(text, DIGITS);
    if (digits < 1 || digits > 3 || *text == '0' || text[digits] != separator)
        return false;
    while (text[digits] == separator) {
        text += digits + 1;
        digits = strspn(text, DIGITS);
        if (digits != 3)
            return false;
    }
    return text[digits] != 'e' && text[digits] != 'E';
}

static char other_mark(char mark)
{
    return mark == '.' ? ',' : '.';
}

static char mark_shown_by(const char *text)
{
    const char *const first = strpbrk(text, ".,");
    if (!first)
        return 0;
    if (!is_grouped(text, *first))
        return *first;
    return (char)(strpbrk(first + 1, ".,") ? other_mark(*first) : 0);
}

char numbers_decimal_mark(const struct table *table, const int *columns, size_t count)
{
    for (size_t i = 0; i < table->row_count; i++) {
        for (size_t j = 0; j < count; j++) {
            char text[CELL_SIZE];
            squeeze(row_cell(&table->rows[i], columns[j]), text);
            if (*text && strchr(DIGITS ".,", *text) && mark_shown_by(text))
                return mark_shown_by(text);
        }
    }
    return 0;
}

static _Noreturn void refuse(const struct table *table, const struct row *row, int column,
                             const char *why)
{
    errx(STATUS_FAILED, "%s:%zu: '%s' in the column %s %s", table->path, row->line,
         row_cell(row, column), row_cell(&table->header, column), why);
}

/* With no evidence, the delimiter tells: a comma between cells goes with a decimal point, and a
 * semicolon with a decimal comma. */
static char assume_mark(const struct table *table, const char *text)
{
    const char *const found = strpbrk(text, ".,");
    if (!found || (*found == '.' && table->delimiter == ','))
        return '.';
    return (char)(*found == ',' && table->delimiter == ';' ? ',' : 0);
}

double numbers_read(const struct table *table, const struct row *row, int column, char mark)
{
    char text[CELL_SIZE];
    squeeze(row_cell(row, column), text);
    if (!*text)
        return NAN;
    if (!mark)
        mark = assume_mark(table, text);
    if (!mark && strchr(DIGITS, *text))
        refuse(table, row, column,
               "may have a decimal mark or a separator of thousands; save the "
               "numbers without such separators, and with a number of decimals other than three");
    if (strchr(text, other_mark(mark)) && strchr(DIGITS, *text) &&
        !is_grouped(text, other_mark(mark)))
        refuse(table, row, column, "has another decimal mark than the rest of the file; use one");

    char plain[CELL_SIZE];
    size_t length = 0;
    for (const char *at = text; *at; at++) {
        if (*at != other_mark(mark))
            plain[length++] = (char)(*at == mark ? '.' : *at);
    }
    plain[length] = '\0';
    char *end;
    const double number = strtod(plain, &end);
    if (*end || end == plain || !isfinite(number) || number < 0 || strpbrk(plain, "xX"))
        refuse(table, row, column, "is not a number of 0 or more; leave out units and text");
    return number;
}
