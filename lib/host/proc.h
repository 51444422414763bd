/* Reads files under /proc line by line, without stdio. Not reentrant. */
#ifndef SF_PROC_H
#define SF_PROC_H

#include "base/span.h"

#include <linux/limits.h>

struct sf_mapping {
    struct sf_span range;
    int protection;
    bool shared;
    uint64_t offset;
    uint64_t device;
    uint64_t inode;
    const char *name; /* valid as long as the line */
};

typedef void (*sf_line_visitor)(const char *line, void *context);

/* Both read from the beginning, and return 0 or -errno. */
int sf_proc_read_fd(int fd, sf_line_visitor visit, void *context);
int sf_proc_read(const char *path, sf_line_visitor visit, void *context);

/* Whether the line describes a mapping, as in `maps`. */
bool sf_proc_parse_mapping(const char *line, struct sf_mapping *mapping);

/* Reading a device's memory may have an effect of its own. */
bool sf_mapping_is_device(const struct sf_mapping *mapping);

/* Reads a number in base 10 or 16 after any blanks, and moves past it. */
uint64_t sf_proc_number(const char **text, unsigned base);

/* What follows `prefix` in the line, or NULL. */
const char *sf_proc_after(const char *line, const char *prefix);

/* To know a path again without keeping it. */
uint64_t sf_proc_digest(const char *name);

/* The path by which a descriptor can be opened again. */
struct sf_alias {
    char text[40];
};
struct sf_alias sf_alias_of(int fd);

/* The name of an open file. Leaves it empty and returns false if there is none. */
bool sf_proc_path_of(int fd, char path[PATH_MAX]);

#endif
