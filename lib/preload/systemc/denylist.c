#include "preload/systemc/denylist.h"

#include "base/text_file.h"
#include "contract/denylist_format.h"
#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/systemc/glob.h"

#include <stdio.h>
#include <stdlib.h>

static const char *path;
static struct pattern {
    char *text;
    size_t line;
    bool used;
    struct pattern *next;
} * patterns;

static void read_line(char *line, size_t number)
{
    const char *const header = strstr(line, DENYLIST_HEADER " ");
    if (header && strtol(header + strlen(DENYLIST_HEADER), NULL, 10) > DENYLIST_VERSION)
        status_fail("%s:%zu: this denylist has a newer format; upgrade specfork", path, number);
    line[strcspn(line, "#")] = '\0';
    const char *const name = sf_text_trim(line);
    if (!*name || strstr(name, DENYLIST_HEADER))
        return;
    if (strpbrk(name, " \t"))
        status_fail("%s:%zu: '%s' is not one name or pattern; put one on each line, and # before "
                    "a comment",
                    path, number, name);
    struct pattern *const pattern = preload_allocate(sizeof *pattern);
    *pattern = (struct pattern){preload_copy(name), number, false, patterns};
    patterns = pattern;
}

void denylist_load(void)
{
    path = secure_getenv("SPECFORK_DENYLIST");
    if (!denylist_is_given())
        return;
    struct sf_text text;
    const char *const fault = sf_text_load(path, &text);
    if (fault)
        status_fail("cannot read the denylist '%s': %s; 'specfork profile' writes one", path,
                    fault);
    for (char *line; (line = sf_text_next_line(&text));)
        read_line(line, text.line);
    sf_text_free(&text);
}

bool denylist_is_given(void)
{
    return path && *path;
}

static bool matches(const char *name, bool is_time_read)
{
    bool denied = false;
    for (struct pattern *pattern = patterns; pattern; pattern = pattern->next) {
        if (begins_with(pattern->text, DENYLIST_TIME_READ) == is_time_read &&
            glob_matches(pattern->text, name))
            denied = pattern->used = true;
    }
    return denied;
}

bool denylist_denies(const char *name)
{
    return matches(name, false);
}

bool denylist_has_time_reads(void)
{
    const struct pattern *pattern = patterns;
    while (pattern && !begins_with(pattern->text, DENYLIST_TIME_READ))
        pattern = pattern->next;
    return pattern;
}

bool denylist_denies_time_read(const char *name)
{
    return matches(name, true);
}

void denylist_check_use(void)
{
    const struct pattern *unused = NULL;
    for (const struct pattern *pattern = patterns; pattern; pattern = pattern->next)
        unused = pattern->used ? unused : pattern;
    if (unused)
        (void)fprintf(stderr,
                      "specfork: %s:%zu: '%s' matched no event of this run; correct or "
                      "remove the line\n",
                      path, unused->line, unused->text);
}
