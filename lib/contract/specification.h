/* NAME[:N], as the command checks it and the adapter reads it. */
#ifndef SF_SPECIFICATION_H
#define SF_SPECIFICATION_H

#include <stddef.h>

enum argument_rule {
    ARGUMENT_NONE,
    ARGUMENT_OPTIONAL,
    ARGUMENT_REQUIRED
};

struct specification {
    size_t name_length;
    unsigned argument; /* 0: none */
};

/* The colon behind NAME, or NULL. */
const char *specification_colon(const char *text);

/* Returns NULL, or what is wrong and how to mend it. */
const char *specification_parse(const char *text, enum argument_rule rule,
                                struct specification *specification);

#endif
