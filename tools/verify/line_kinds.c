#include "verify/line_kinds.h"

#include "io/memory.h"
#include "verify/lines.h"

#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define MAX_KINDS 16384
#define LONGEST_LINE 400
#define NUMBER_MARK '\1'
#define DIGITS "0123456789"
#define DECIMAL DIGITS "."
#define HEXADECIMAL DECIMAL "abcdefABCDEFx"
#define SPECIAL "\\^$.|?*+()[{"

struct reading {
    char form[2 * LONGEST_LINE + 1];
    bool has_hexadecimals;
    size_t number_count;
    double numbers[KIND_MAX_NUMBERS];
};

/* Letters that merely touch a number, as in "1.5sec" or "core0", are not part of it. */
static size_t number_at(const char *line, const char *at, bool *is_hexadecimal)
{
    const size_t whole = strspn(at, HEXADECIMAL);
    const size_t decimal = isdigit((unsigned char)*at) ? strspn(at, DECIMAL) : 0;
    const bool is_word = (at == line || !isalnum((unsigned char)at[-1])) && *at != '.' &&
                         !isalpha((unsigned char)at[whole]) && strcspn(at, DIGITS) < whole;
    *is_hexadecimal |= is_word && whole > decimal;
    return is_word ? whole : decimal;
}

/* Blanks pad numbers to a width, so any run of them is the same. */
static void read_line(struct reading *reading, const struct lines *lines)
{
    const char *const end = lines->text + lines->length - (lines->text[lines->length - 1] == '\n');
    char *form = reading->form;
    for (const char *at = lines->text; at < end;) {
        const size_t number = number_at(lines->text, at, &reading->has_hexadecimals);
        if (number > 0 && reading->number_count < KIND_MAX_NUMBERS)
            reading->numbers[reading->number_count++] = strtod(at, NULL);
        if (number > 0) {
            *form++ = NUMBER_MARK;
            at += number;
        } else if (*at == ' ') {
            *form++ = ' ';
            at += strspn(at, " ");
        } else {
            const bool is_printable = isprint((unsigned char)*at);
            if (is_printable && strchr(SPECIAL, *at))
                *form++ = '\\';
            *form++ = (char)(is_printable ? *at : '.');
            at++;
        }
    }
    *form = '\0';
}

static struct line_kind *kind_of(struct line_kinds *kinds, struct hsearch_data *table, char *form)
{
    ENTRY *entry;
    if (hsearch_r((ENTRY){form, NULL}, FIND, &entry, table))
        return entry->data;
    if (kinds->count == MAX_KINDS)
        return NULL;
    struct line_kind *const kind = &kinds->items[kinds->count++];
    kind->form = format_text("%s", form);
    (void)hsearch_r((ENTRY){kind->form, kind}, ENTER, &entry, table);
    return kind;
}

static void add_line(struct line_kinds *kinds, struct hsearch_data *table, size_t run,
                     const struct lines *lines)
{
    struct reading reading = {0};
    struct line_kind *kind = NULL;
    if (lines->length <= LONGEST_LINE) {
        read_line(&reading, lines);
        kind = kind_of(kinds, table, reading.form);
    }
    kinds->is_partial |= !kind;
    if (!kind)
        return;
    struct kind_in_run *const in = &kind->in[run];
    kind->has_hexadecimals |= reading.has_hexadecimals;
    in->count++;
    in->checksum = crc32_z(in->checksum, (const Bytef *)lines->text, (size_t)lines->length);
    memcpy(in->numbers, reading.numbers, sizeof in->numbers);
}

struct line_kinds line_kinds_of(const struct outputs *a, const struct outputs *b)
{
    struct line_kinds kinds = {.items = allocate(MAX_KINDS, sizeof *kinds.items)};
    struct hsearch_data table = {0};
    kinds.is_partial = !hcreate_r((size_t)2 * MAX_KINDS, &table);
    if (kinds.is_partial)
        return kinds;
    for (size_t i = 0; i < 2 * outputs_count(); i++) {
        struct lines lines = lines_open(i % 2 ? b : a, i / 2);
        while (lines_next(&lines))
            add_line(&kinds, &table, i % 2, &lines);
        lines_close(&lines);
    }
    hdestroy_r(&table);
    return kinds;
}

void line_kinds_free(struct line_kinds *kinds)
{
    for (size_t i = 0; i < kinds->count; i++)
        free(kinds->items[i].form);
    free(kinds->items);
}

bool line_kind_differs(const struct line_kind *kind)
{
    return kind->in[0].count != kind->in[1].count || kind->in[0].checksum != kind->in[1].checksum;
}

char *line_kind_pattern(const struct line_kind *kind)
{
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    (void)fputc('^', to);
    for (const char *at = kind->form; *at; at++) {
        if (*at == NUMBER_MARK)
            (void)fputs(kind->has_hexadecimals ? "[0-9a-fA-Fx.]+" : "[0-9.]+", to);
        else
            (void)(*at == ' ' ? fputs(" +", to) : fputc(*at, to));
    }
    (void)fputc('$', to);
    (void)fclose(to);
    return text;
}
