/* Finds where else a caller keeps the length of a call. */
#ifndef SF_REHEARSAL_HOLDERS_H
#define SF_REHEARSAL_HOLDERS_H

#include "preload/rehearsal/manner.h"

#define MAX_HOLDERS 16

struct word_list {
    size_t count;
    uint32_t *words[MAX_HOLDERS];
};

struct holders {
    uint32_t *source;            /* from which each turn of the loop takes its length, or NULL */
    struct word_list copies;     /* which each turn makes of its length */
    struct word_list bystanders; /* which keep the same number, by chance or not */
};

static inline bool word_list_has(const struct word_list *list, const void *word)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->words[i] == word)
            return true;
    }
    return false;
}

/* Scratch memory that the plays share. */
struct holders_scratch {
    uint64_t next_length;
    uint32_t values[MAX_HOLDERS];
};

/* For a director at the first call. What gets the length only later has that of the call before. */
void holders_note_first(const struct manner *manner, uint64_t asked);
const struct word_list *holders_at_first(void);
bool holders_is_at_first_site(void);
bool holders_came_too_late(const uint32_t *word);

/* For a director at the entry or at the end of a call. */
struct holders holders_find(const struct manner *manner, uint64_t asked, bool is_at_end,
                            struct holders_scratch *scratch);

#endif
