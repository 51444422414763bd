/* NAME:ADDRESS[,KEY=VALUE]..., the value of --read and --write, as the command checks it and the
 * adapter reads it. */
#ifndef SF_ACCESS_FORMAT_H
#define SF_ACCESS_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

/* Each text but the name is a place, and NULL if it was not given. */
struct access_format {
    const char *name;
    const char *address;
    const char *size;
    const char *condition; /* the call is a read unless it holds */
    const char *cpu;
    bool is_negated;
    uint64_t bytes; /* if there is no `size` */
};

/* Cuts `text` into the parts. Returns NULL, or what is wrong and how to mend it. */
const char *access_format_parse(char *text, bool is_write, struct access_format *format);

#endif
