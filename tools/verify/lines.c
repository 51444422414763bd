#include "verify/lines.h"

#include "arguments/flags.h"
#include "base/ticks.h"
#include "io/memory.h"
#include "io/memory_file.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_SHOWN 300

static struct pattern {
    regex_t regex;
    struct pattern *next;
} * ignored;

void lines_ignore(const char *pattern)
{
    struct pattern *const added = allocate(1, sizeof *added);
    flags_pattern(&added->regex, "ignore", pattern, REG_NOSUB | REG_NEWLINE);
    added->next = ignored;
    ignored = added;
}

struct lines lines_open(const struct outputs *outputs, size_t index)
{
    const int fd = outputs->contents[index];
    return (struct lines){fd == OUTPUT_ABSENT ? NULL : open_contents(fd),
                          .has_messages = index == OUTPUT_ERROR};
}

static bool is_ignored(const struct lines *lines)
{
    const size_t length = (size_t)lines->length;
    regmatch_t range = {0, (regoff_t)(length - (lines->text[length - 1] == '\n'))};
    for (const struct pattern *pattern = ignored; pattern; pattern = pattern->next) {
        if (regexec(&pattern->regex, lines->text, 0, &range, REG_STARTEND) == 0)
            return true;
    }
    return false;
}

/* A message may come in the middle of the simulator's line, which then goes on behind it. */
static void drop_messages(struct lines *lines)
{
    for (const char *message;
         lines->length > 0 && (message = memmem(lines->text, (size_t)lines->length,
                                                LINES_OWN_PREFIX, strlen(LINES_OWN_PREFIX)));) {
        const size_t kept = (size_t)(message - lines->text);
        char *rest = NULL;
        const ssize_t length = getline(&rest, &(size_t){0}, lines->stream);
        const size_t added = length > 0 ? (size_t)length : 0;
        char *const joined = allocate(kept + added + 1, 1);
        memcpy(mempcpy(joined, lines->text, kept), added ? rest : "", added);
        free(rest);
        free(lines->text);
        lines->text = joined;
        lines->capacity = kept + added + 1;
        lines->length = kept + added ? (ssize_t)(kept + added) : -1;
    }
}

bool lines_next(struct lines *lines)
{
    do {
        lines->length = lines->stream ? getline(&lines->text, &lines->capacity, lines->stream) : -1;
        lines->number++;
        if (lines->has_messages)
            drop_messages(lines);
    } while (lines->length > 0 && is_ignored(lines) && ++lines->ignored);
    return lines->length > 0;
}

void lines_close(struct lines *lines)
{
    if (lines->stream)
        (void)fclose(lines->stream);
    free(lines->text);
}

char *lines_last_of_errors(const struct outputs *outputs)
{
    char *last = format_text("%s", "");
    struct lines lines = lines_open(outputs, OUTPUT_ERROR);
    while (lines_next(&lines)) {
        const size_t length = sf_min(strcspn(lines.text, "\n"), LONGEST_SHOWN);
        if (length > 0) {
            free(last);
            last = printable_text(lines.text, length);
        }
    }
    lines_close(&lines);
    return last;
}
