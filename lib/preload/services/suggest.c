#include "preload/services/suggest.h"

#include "base/ticks.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Levenshtein's distance without regard to case, in which `*` matches anything, and `wanted` may
 * leave out the name's leading scopes. */
static size_t distance(const char *wanted, const char *name)
{
    size_t row[SUGGESTION_SIZE + 1];
    const size_t length = strlen(name);
    row[0] = 0;
    for (size_t j = 1; j <= length; j++)
        row[j] = name[j - 1] == '.' || name[j - 1] == ':' ? 0 : row[j - 1] + 1;
    for (; *wanted; wanted++) {
        size_t diagonal = row[0];
        row[0] += *wanted != '*';
        for (size_t j = 1; j <= length; j++) {
            const size_t above = row[j];
            const bool same =
                tolower((unsigned char)*wanted) == tolower((unsigned char)name[j - 1]);
            row[j] = *wanted == '*' ? sf_min(above, row[j - 1])
                                    : sf_min(diagonal + !same, sf_min(above, row[j - 1]) + 1);
            diagonal = above;
        }
    }
    return row[length];
}

void suggestions_offer(struct suggestions *suggestions, const char *name)
{
    if (strlen(name) >= SUGGESTION_SIZE)
        return;
    const char *const wanted = suggestions->wanted;
    size_t score = distance(wanted, name);
    if (strcasestr(name, wanted))
        score = sf_min(score, 2);
    if (score > sf_max(2, strlen(wanted) * 2 / 5))
        return;

    size_t slot = 0;
    for (; slot < suggestions->count && suggestions->best[slot].distance <= score; slot++) {
        if (strcmp(suggestions->best[slot].name, name) == 0)
            return;
    }
    if (slot == SUGGESTIONS)
        return;
    suggestions->count = sf_min(suggestions->count + 1, SUGGESTIONS);
    memmove(&suggestions->best[slot + 1], &suggestions->best[slot],
            (suggestions->count - slot - 1) * sizeof suggestions->best[0]);
    suggestions->best[slot].distance = score;
    memcpy(suggestions->best[slot].name, name, strlen(name) + 1);
}

const char *suggestions_text(const struct suggestions *suggestions)
{
    static char text[SUGGESTIONS * (SUGGESTION_SIZE + 20)];
    text[0] = '\0';
    for (size_t i = 0; i < suggestions->count; i++) {
        const size_t used = strlen(text);
        (void)snprintf(text + used, sizeof text - used, "%s%s",
                       i ? ", " : "; near matches: ", suggestions->best[i].name);
    }
    return text;
}
