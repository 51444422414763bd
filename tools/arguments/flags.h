/* The command line. A flag that is an option of the runtime or the adapter sets its SPECFORK_
 * variable in this process, from where the simulator inherits it. */
#ifndef TOOLS_FLAGS_H
#define TOOLS_FLAGS_H

#include "io/words.h"

#include <regex.h>
#include <stdbool.h>
#include <stddef.h>

/* One of a subcommand's own flags. A list of them ends with a name of NULL. */
struct flag {
    const char *name;
    const char **value;                /* receives the argument, or */
    void (*add)(const char *argument); /* is called with each, or */
    bool *is_set;                      /* the flag takes none */
};

/* Stops at the first word that is no flag, and returns the words from there: possibly none. */
char **flags_parse(int argc, char **argv, const struct flag *own);

/* The same, but there must be a command. */
char **flags_parse_with_command(int argc, char **argv, const struct flag *own);

/* The same, for a subcommand that has no other flags. */
char **flags_parse_own(int argc, char **argv, const struct flag *own);

/* NULL if the variable is unset or empty. */
const char *setting(const char *variable);

/* Adds the NAME=VALUE by which one child has this flag too. */
void flags_add_setting(struct words *settings, const char *flag, const char *value);

/* Whether anything was named that needs the preload adapter. */
bool flags_name_hooks(void);
/* Whether the simulator is known to be wrapped: so, or because it turned out to have SystemC. */
bool flags_use_adapter(void);
void flags_imply_adapter(void);

/* Whether a function was named that hands out time. If not, only SystemC can do so. */
bool flags_name_time(void);

/* Of the options that bear on a run's result or speed. */
unsigned long flags_checksum(void);

size_t flags_count(const char *flag, const char *text, size_t most);
double flags_seconds(const char *flag, const char *text);
double flags_number(const char *flag, const char *text, double least, double most);
void flags_pattern(regex_t *regex, const char *flag, const char *text, int options);

#endif
