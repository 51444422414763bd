/* A file that appears whole or not at all, unless it is a device or a pipe. */
#ifndef TOOLS_OUTPUT_H
#define TOOLS_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

struct output {
    FILE *stream;
    const char *path;
    char *temporary;
};
struct output output_open(const char *path);
void output_close(struct output *output);
/* Refuses now, before a long run, a path that output_open() would refuse. */
void output_check(const char *path);
/* Whether one file would replace the other. Neither need exist yet. */
bool output_is_same(const char *path, const char *other);

#endif
