#include "io/words.h"

#include "io/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"
#define HARMLESS "-_.,:/@+="

void words_add(struct words *words, char *word)
{
    char **const items = allocate(words->count + 2, sizeof *items);
    for (size_t i = 0; i < words->count; i++)
        items[i] = words->items[i];
    items[words->count++] = word;
    free(words->items);
    words->items = items;
}

void words_add_copies(struct words *words, const struct words *more)
{
    for (size_t i = 0; i < more->count; i++)
        words_add(words, format_text("%s", more->items[i]));
}

bool words_have(const struct words *words, const char *word)
{
    for (size_t i = 0; i < words->count; i++) {
        if (strcmp(words->items[i], word) == 0)
            return true;
    }
    return false;
}

void words_free(struct words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (struct words){0};
}

static bool escapes(const char *at, char quote)
{
    return *at == '\\' && at[1] && quote != '\'' && (!quote || strchr("\"\\$`", at[1]));
}

bool words_split(struct words *words, const char *text)
{
    char quote = '\0';
    for (const char *at = text + strspn(text, BLANKS); *at; at += strspn(at, BLANKS)) {
        char *end = allocate(strlen(at) + 1, 1);
        words_add(words, end);
        for (; *at && (quote || !strchr(BLANKS, *at)); at++) {
            if (escapes(at, quote))
                *end++ = *++at;
            else if (*at == quote)
                quote = '\0';
            else if (!quote && (*at == '\'' || *at == '"'))
                quote = *at;
            else
                *end++ = *at;
        }
    }
    return !quote;
}

static void quote_word(FILE *to, const char *word)
{
    const char *at = word;
    while (*at && (isalnum((unsigned char)*at) || strchr(HARMLESS, *at)))
        at++;
    const char *const quote = *at || !*word ? "'" : "";
    (void)fputs(quote, to);
    for (at = word; *at; at++)
        (void)(*at == '\'' ? fputs("'\\''", to) : fputc(*at, to));
    (void)fputs(quote, to);
}

char *words_quote(const struct words *words)
{
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    for (size_t i = 0; i < words->count; i++) {
        (void)fputs(i ? " " : "", to);
        quote_word(to, words->items[i]);
    }
    (void)fclose(to);
    return text;
}
