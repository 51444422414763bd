/* Lists of words, as a command or an environment is one. */
#ifndef TOOLS_WORDS_H
#define TOOLS_WORDS_H

#include <stdbool.h>
#include <stddef.h>

struct words {
    size_t count;
    char **items; /* they end with NULL, unless there is none */
};

/* Takes the word over. */
void words_add(struct words *words, char *word);
void words_add_copies(struct words *words, const struct words *more);
bool words_have(const struct words *words, const char *word);
void words_free(struct words *words);

/* At blanks, with the quotes and backslashes of a shell, but with no expansion. Returns false if a
 * quote is left open. */
bool words_split(struct words *words, const char *text);

/* So that a shell reads the same words back. To be freed. */
char *words_quote(const struct words *words);

#endif
