#include "wrap/compare.h"

#include "arguments/flags.h"
#include "base/ticks.h"
#include "io/memory.h"
#include "io/memory_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SHOWN_BEFORE 60
#define SHOWN_LENGTH 160

static struct pattern {
    regex_t regex;
    struct pattern *next;
} * ignored;

struct reader {
    FILE *stream;
    char *line;
    size_t capacity;
    ssize_t length; /* -1 at the end */
    size_t number;
};

void compare_ignore(const char *text)
{
    struct pattern *const pattern = allocate(1, sizeof *pattern);
    flags_pattern(&pattern->regex, "ignore", text, REG_NOSUB | REG_NEWLINE);
    pattern->next = ignored;
    ignored = pattern;
}

static bool is_ignored(const struct reader *reader)
{
    const size_t length = (size_t)reader->length;
    regmatch_t range = {0, (regoff_t)(length - (reader->line[length - 1] == '\n'))};
    for (const struct pattern *pattern = ignored; pattern; pattern = pattern->next) {
        if (regexec(&pattern->regex, reader->line, 0, &range, REG_STARTEND) == 0)
            return true;
    }
    return false;
}

static void advance(struct reader *reader, const char *skipped)
{
    do {
        reader->length = getline(&reader->line, &reader->capacity, reader->stream);
        reader->number++;
    } while (
        reader->length > 0 &&
        (is_ignored(reader) || (skipped && strncmp(reader->line, skipped, strlen(skipped)) == 0)));
}

/* Control characters are spelled out, so that binary output cannot garble the terminal. */
static void show_line(FILE *to, const char *name, const struct reader *reader, size_t column)
{
    (void)fprintf(to, "    %-13s ", name);
    const size_t length = reader->length < 0 ? 0 : (size_t)reader->length;
    const size_t from = length > SHOWN_LENGTH ? sf_sub(column, SHOWN_BEFORE) : 0;
    (void)fputs(reader->length < 0 ? "(has ended)" : from ? "..." : "", to);
    for (size_t i = from; i < sf_min(length, from + SHOWN_LENGTH); i++) {
        const unsigned char byte = (unsigned char)reader->line[i];
        if (byte != '\n')
            (void)fprintf(to, isprint(byte) ? "%c" : "\\x%02x", byte);
    }
    (void)fputs(length > from + SHOWN_LENGTH ? "...\n" : "\n", to);
}

static char *describe(const char *what, const struct reader readers[2], const char *const names[2])
{
    ssize_t column = 0;
    while (column < readers[0].length && column < readers[1].length &&
           readers[0].line[column] == readers[1].line[column])
        column++;
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    (void)fprintf(to, "  %s, line %zu:\n", what, readers[0].number);
    for (size_t i = 0; i < 2; i++)
        show_line(to, names[i], &readers[i], (size_t)column);
    (void)fclose(to);
    return text;
}

char *compare_contents(const char *what, const int fds[2], const char *const names[2],
                       const char *skipped)
{
    struct reader readers[2] = {{.stream = open_contents(fds[0])},
                                {.stream = open_contents(fds[1])}};
    bool same = true;
    while (same && readers[0].length >= 0) {
        advance(&readers[0], skipped);
        advance(&readers[1], skipped);
        same = readers[0].length == readers[1].length &&
               (readers[0].length < 0 ||
                !memcmp(readers[0].line, readers[1].line, (size_t)readers[0].length));
    }
    char *const difference = same ? NULL : describe(what, readers, names);
    for (size_t i = 0; i < 2; i++) {
        (void)fclose(readers[i].stream);
        free(readers[i].line);
    }
    return difference;
}
