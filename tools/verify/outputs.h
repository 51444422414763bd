/* What a run leaves to be compared: its two streams, the files that the user named, its status. */
#ifndef TOOLS_OUTPUTS_H
#define TOOLS_OUTPUTS_H

#include <stdbool.h>
#include <stddef.h>

#define OUTPUTS_MAX_FILES 64
#define OUTPUT_ABSENT (-1)

enum {
    OUTPUT_STANDARD,
    OUTPUT_ERROR,
    OUTPUT_FIRST_FILE
};

struct outputs {
    const char *run;                                     /* its name */
    int contents[OUTPUT_FIRST_FILE + OUTPUTS_MAX_FILES]; /* descriptors, or OUTPUT_ABSENT */
    int status;
    const char *why_stopped; /* NULL if it ended by itself */
};

/* For --compare. */
void outputs_add_file(const char *path);

size_t outputs_count(void);
const char *outputs_name(size_t index);

/* Before a run. Each finds the files as the user left them, so that a disk image or an appended
 * log compares. */
void outputs_begin(struct outputs *outputs);
void outputs_collect(struct outputs *outputs);

/* These put the files back: as the user left them, or as that run did. */
void outputs_restore(void);
void outputs_leave(const struct outputs *outputs);

void outputs_free(struct outputs *outputs);

#endif
