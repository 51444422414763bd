/* Reads the lines of an output that count: not those that are ignored, nor specfork's own. */
#ifndef TOOLS_LINES_H
#define TOOLS_LINES_H

#include "verify/outputs.h"

#include <stdio.h>
#include <sys/types.h>

#define LINES_OWN_PREFIX "specfork: "

struct lines {
    FILE *stream; /* NULL for an absent file */
    bool has_messages;
    char *text;
    size_t capacity;
    ssize_t length; /* with the newline; -1 at the end */
    size_t number;
    size_t ignored; /* so far */
};

/* Lines that match this POSIX extended regular expression are left out from now on. */
void lines_ignore(const char *pattern);

/* The run may still be writing. */
struct lines lines_open(const struct outputs *outputs, size_t index);
bool lines_next(struct lines *lines);
void lines_close(struct lines *lines);

/* Printable, and perhaps empty. To be freed. */
char *lines_last_of_errors(const struct outputs *outputs);

#endif
