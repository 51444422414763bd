/* Gets the preload adapter into a command. */
#ifndef TOOLS_PRELOADING_H
#define TOOLS_PRELOADING_H

#include "io/words.h"

/* The settings that preload it into one child. */
void preloading_add_settings(struct words *settings);

/* Adds the adapter to this process's LD_PRELOAD. Ends the program if the adapter is missing, or if
 * the dynamic linker would not load it into `program`. */
void preloading_prepare(const char *program);

/* The same if something was named to hook. If not, ends the program where that is clearly needed.
 */
void preloading_prepare_if_named(const char *program);

#endif
