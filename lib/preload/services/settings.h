/* What the user asked for, from the environment. */
#ifndef SF_PRELOAD_SETTINGS_H
#define SF_PRELOAD_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct text_list {
    size_t count;
    char **items;
};

/* Splits a variable at the separators, and trims the items. */
struct text_list preload_read_list(const char *variable, const char *separators);

/* NULL if it is unset or empty. */
const char *preload_setting(const char *variable);

/* Whether a variable has this value. An unset or empty one has `otherwise`. */
bool preload_setting_is(const char *variable, const char *value, const char *otherwise);

/* A time with a unit, in ticks. Ends the process if it cannot be read. */
uint64_t preload_read_time(const char *variable, uint64_t ticks_per_second, uint64_t otherwise);

/* Mode off with nothing to cut at: the simulator must run as if it were not wrapped. */
extern bool preload_is_plain;
/* `specfork verify` wants the run measured. */
extern bool preload_is_probed;
/* The user vouches for the loop. */
extern bool preload_is_unchecked;
void preload_read_mode(void);

#endif
