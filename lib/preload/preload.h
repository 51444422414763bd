/* What the adapters in libspecfork-preload.so share. They run inside someone else's process, in
 * its speculative copies too, so during a run they do the same in each copy and make no system
 * call. The library is also loaded into every script and tool on the way to the simulator. */
#ifndef SF_PRELOAD_PRELOAD_H
#define SF_PRELOAD_PRELOAD_H

#include <specfork.h>
#include <stdbool.h>
#include <stddef.h>

struct text_list {
    size_t count;
    char **items;
};

/* Splits a variable at the separators, and trims the items. */
struct text_list preload_read_list(const char *variable, const char *separators);

/* Whether a variable has this value. An unset or empty one has `otherwise`. */
bool preload_setting_is(const char *variable, const char *value, const char *otherwise);

/* Never NULL. */
void *preload_allocate(size_t size);
char *preload_copy(const char *text);

extern bool preload_is_started;
/* Mode off with nothing to cut at: the simulator must run as if it were not wrapped. */
extern bool preload_is_plain;

/* Starts the runtime, once everything that was asked for has been found. */
void preload_start(const struct specfork_options *options);

#endif
