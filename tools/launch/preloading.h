/* Gets the preload adapter into a command. */
#ifndef TOOLS_PRELOADING_H
#define TOOLS_PRELOADING_H

#include "io/words.h"

/* Where it lies, with our other shared objects. To be freed. */
char *preloading_folder(void);

/* Ends the program if the dynamic linker would preload nothing into `name`. `other_remedy` ends the
 * message for a static one. */
void preloading_check(const char *name, const char *other_remedy);

/* An absolute path as LD_PRELOAD can hold it, which has no quotes. To be freed. */
char *preloading_quote(const char *file);

/* To this process's LD_PRELOAD. */
void preloading_add(const char *files);

/* The settings that preload the adapter into one child. */
void preloading_add_settings(struct words *settings);

/* Adds the adapter to this process's LD_PRELOAD. Ends the program if the adapter is missing, or if
 * the dynamic linker would not load it into `program`. */
void preloading_prepare(const char *program);

/* The same if something was named to hook, or if the program has SystemC and does not link
 * specfork. One that may lead to such a program gets the adapter too, which then decides. Ends the
 * program if none of that holds. */
void preloading_prepare_as_needed(const char *program);

/* The same for a command that may be meant to run unwrapped: only if that is clearly not so. */
void preloading_prepare_if_clear(const char *program);

#endif
