/* The values that have lately been read and written, to tell memory from registers. */
#ifndef SF_SYSTEMC_RECALL_H
#define SF_SYSTEMC_RECALL_H

#include <stdbool.h>
#include <stdint.h>

enum recall {
    RECALL_NOTHING,
    RECALL_ECHO,       /* a read gives what has been written */
    RECALL_SURPRISE,   /* a read gives something else than was there */
    RECALL_IDLE_WRITE, /* a write puts back what the access just before it has read */
};

/* `data` is NULL if they are not known. */
enum recall recall_note(uint64_t address, uint64_t length, bool is_write,
                        const unsigned char *data);

#endif
