/* The values that have lately been read and written, to tell memory from registers. */
#ifndef SF_SYSTEMC_RECALL_H
#define SF_SYSTEMC_RECALL_H

#include <stdbool.h>
#include <stdint.h>

/* All zeros is an empty one. The masks have all bits of a byte. */
struct recall {
    uint64_t changes; /* writes and surprises */
    const struct recalled_word *just_read;
    struct recalled_word {
        uint64_t number;
        uint64_t value;
        uint64_t known;
        uint64_t unread; /* since a write has changed it */
        uint64_t fresh;  /* read since the change that `read_at` counts */
        uint64_t read_at;
    } words[256];
};

enum recalled {
    RECALL_NOTHING,
    RECALL_REPEAT,     /* a read gives the same as the last, and nothing has changed between them */
    RECALL_ECHO,       /* a read gives what has been written */
    RECALL_SURPRISE,   /* a read gives something else than was there */
    RECALL_IDLE_WRITE, /* a write puts back what the access just before it has read */
};

/* `data` is NULL if they are not known. */
enum recalled recall_note(struct recall *recall, uint64_t address, uint64_t length, bool is_write,
                          const unsigned char *data);

#endif
