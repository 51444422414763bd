#include "verify/compare.h"

#include "base/ticks.h"
#include "io/memory.h"
#include "verify/lines.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define SHOWN_BEFORE 60
#define SHOWN_LENGTH 160

static char *show_line(const struct lines *lines, size_t column)
{
    if (lines->length < 0)
        return format_text(lines->stream ? "(has ended)" : "(no such file)");
    const bool is_whole = lines->text[lines->length - 1] == '\n';
    const size_t length = (size_t)lines->length - is_whole;
    const size_t from = length > SHOWN_LENGTH ? sf_sub(column, SHOWN_BEFORE) : 0;
    char *const part = printable_text(lines->text + from, sf_min(length - from, SHOWN_LENGTH));
    const char *const end = is_whole ? "" : " (no newline)";
    char *const shown =
        format_text("%s%s%s", from ? "..." : "", part, length > from + SHOWN_LENGTH ? "..." : end);
    free(part);
    return shown;
}

/* Leaves both at the first line that differs, and returns whether there is one. */
static bool find_line(struct lines lines[2])
{
    if (!lines[0].stream != !lines[1].stream) {
        (void)lines_next(&lines[0]);
        (void)lines_next(&lines[1]);
        return true;
    }
    for (;;) {
        const bool has_more = lines_next(&lines[0]);
        if (lines_next(&lines[1]) != has_more || lines[0].length != lines[1].length)
            return true;
        if (!has_more)
            return false;
        if (memcmp(lines[0].text, lines[1].text, (size_t)lines[0].length) != 0)
            return true;
    }
}

static void compare_lines(struct difference *difference, const struct outputs *const outputs[2])
{
    const size_t index = difference->index;
    struct lines lines[] = {lines_open(outputs[0], index), lines_open(outputs[1], index)};
    if (find_line(lines)) {
        ssize_t column = 0;
        while (column < lines[0].length && column < lines[1].length &&
               lines[0].text[column] == lines[1].text[column])
            column++;
        difference->where = outputs_name(index);
        difference->line = lines[0].number;
        for (size_t i = 0; i < 2; i++)
            difference->shown[i] = show_line(&lines[i], (size_t)column);
    }
    lines_close(&lines[0]);
    lines_close(&lines[1]);
}

static bool ends_alike(const struct outputs *a, const struct outputs *b)
{
    return a->status == b->status && !a->why_stopped && !b->why_stopped;
}

struct difference compare_outputs(const struct outputs *a, const struct outputs *b)
{
    const struct outputs *const outputs[] = {a, b};
    struct difference difference = {.runs = {a->run, b->run}};
    for (; difference.index < outputs_count(); difference.index++) {
        compare_lines(&difference, outputs);
        if (difference.where)
            return difference;
    }
    if (ends_alike(a, b))
        return difference;
    difference.where = "exit status";
    for (size_t i = 0; i < 2; i++)
        difference.shown[i] = outputs[i]->why_stopped ? format_text("(was stopped)")
                                                      : format_text("%d", outputs[i]->status);
    return difference;
}

bool compare_is_same(const struct outputs *a, const struct outputs *b)
{
    struct difference difference = compare_outputs(a, b);
    difference_free(&difference);
    return !difference.where;
}

bool compare_has_strayed(const struct outputs *finished, const struct outputs *running)
{
    bool has_strayed = false;
    for (size_t i = 0; i < OUTPUT_FIRST_FILE && !has_strayed; i++) {
        struct lines lines[] = {lines_open(finished, i), lines_open(running, i)};
        has_strayed =
            find_line(lines) && lines[1].length > 0 && lines[1].text[lines[1].length - 1] == '\n';
        lines_close(&lines[0]);
        lines_close(&lines[1]);
    }
    return has_strayed;
}

/* Of squares, since a plain sum of checksums is blind to numbers that change lines. */
static uint64_t sum_of_lines(const struct outputs *outputs, size_t index)
{
    uint64_t sum = 0;
    struct lines lines = lines_open(outputs, index);
    while (lines_next(&lines)) {
        const uint64_t checksum = crc32_z(0, (const Bytef *)lines.text, (size_t)lines.length);
        sum += checksum * checksum + 1;
    }
    lines_close(&lines);
    return sum;
}

bool compare_has_same_lines(const struct outputs *a, const struct outputs *b)
{
    for (size_t i = 0; i < outputs_count(); i++) {
        if (sum_of_lines(a, i) != sum_of_lines(b, i))
            return false;
    }
    return ends_alike(a, b);
}

void difference_free(struct difference *difference)
{
    free(difference->shown[0]);
    free(difference->shown[1]);
    difference->shown[0] = difference->shown[1] = NULL;
}
