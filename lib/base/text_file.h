/* Reads a text file however an editor saved it: UTF-8 or UTF-16, with or without a byte-order
 * mark, with any line ends. Shared by the runtime, the adapters and the programs. */
#ifndef SF_TEXT_FILE_H
#define SF_TEXT_FILE_H

#include <stddef.h>

struct sf_text {
    char *bytes; /* UTF-8, or the file's own 8-bit code; every line ends in \n */
    size_t size;
    size_t position;
    size_t line; /* the number of the line last returned */
};

/* Returns NULL, or why the file cannot be read. */
const char *sf_text_load(const char *path, struct sf_text *text);
void sf_text_free(struct sf_text *text);

/* NULL at the end. The line may be changed in place. */
char *sf_text_next_line(struct sf_text *text);

/* Cuts blanks, no-break spaces among them, from both ends. */
char *sf_text_trim(char *line);

#endif
