#include "arguments/recipe.h"

#include "base/compiler.h"
#include "base/text_file.h"
#include "io/status.h"

#include <ctype.h>
#include <err.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define HEADER "specfork recipe"
#define FORMAT_VERSION 1
#define BLANKS " \t"

/* With those that a word processor makes of them, in UTF-8 and in Windows-1252. */
static const char *const dashes[] = {"--", "\u2013", "\u2014", "\x96", "\x97"};
static const char *const quotes[][2] = {
    {"'", "'"},           {"\"", "\""},     {"\u2018", "\u2019"}, {"\u201c", "\u201d"},
    {"\u201e", "\u201c"}, {"\x91", "\x92"}, {"\x93", "\x94"},
};

static bool begins_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static size_t length_of_dashes(const char *text)
{
    for (size_t i = 0; i < SF_COUNT(dashes); i++) {
        if (begins_with(text, dashes[i]))
            return strlen(dashes[i]);
    }
    return 0;
}

static bool ends_value(const char *at)
{
    const char *const next = at + strspn(at, BLANKS);
    return !*next || (next > at && (*next == '#' || length_of_dashes(next) > 0)) ||
           (*next == '\\' && !next[1]);
}

/* Leaves it at what follows. Returns NULL if a quote is left open. */
static char *cut_value(char **at)
{
    char *const value = *at;
    for (size_t i = 0; i < SF_COUNT(quotes); i++) {
        if (!begins_with(value, quotes[i][0]))
            continue;
        char *const end = strstr(value + strlen(quotes[i][0]), quotes[i][1]);
        if (!end)
            return NULL;
        *at = end + strlen(quotes[i][1]);
        *end = '\0';
        return value + strlen(quotes[i][0]);
    }
    char *end = value;
    while (!ends_value(end))
        end++;
    *at = end + (*end != '\0');
    *end = '\0';
    return value;
}

static const char *read_line(char *at, const char *(*take)(const char *, const char *))
{
    while (*(at += strspn(at, BLANKS)) && *at != '#' && strcmp(at, "\\") != 0) {
        char flag[32] = "";
        at += length_of_dashes(at);
        for (size_t i = 0; i + 1 < sizeof flag && (isalpha((unsigned char)*at) || *at == '-'); i++)
            flag[i] = (char)tolower((unsigned char)*at++);
        if (!*flag || (*at && !strchr(BLANKS "=:", *at)))
            return "this is no flag; write one on each line, such as --step run:2, and # before a "
                   "comment";
        const bool has_value = !ends_value(at);
        at += strspn(at, BLANKS);
        at += has_value && strchr("=:", *at) ? 1 + strspn(at + 1, BLANKS) : 0;
        const char *const value = has_value ? cut_value(&at) : NULL;
        const char *const fault = has_value && !value ? "a quote is left open" : take(flag, value);
        if (fault)
            return fault;
    }
    return NULL;
}

void recipe_read(const char *path, const char *(*take)(const char *flag, const char *value))
{
    struct sf_text text;
    const char *fault = sf_text_load(path, &text);
    if (fault)
        errx(STATUS_FAILED, "cannot read the recipe '%s': %s", path, fault);
    for (char *line; (line = sf_text_next_line(&text));) {
        line = sf_text_trim(line);
        const char *const header = line + strspn(line, "#" BLANKS);
        if (strncasecmp(header, HEADER, strlen(HEADER)) != 0)
            fault = read_line(line, take);
        else if (strtol(header + strlen(HEADER), NULL, 10) > FORMAT_VERSION)
            fault = "this recipe has a newer format; upgrade specfork";
        if (fault)
            errx(STATUS_FAILED, "%s:%zu: %s", path, text.line, fault);
    }
    sf_text_free(&text);
}
