/* The adapter for any simulator, whose functions the user names. */
#ifndef SF_PRELOAD_FUNCTIONS_H
#define SF_PRELOAD_FUNCTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum hooked_as {
    HOOKED_NOT,
    HOOKED_FOR_TIME,
    HOOKED_FOR_EVENTS
};

/* They were named by `specfork list`, to be tried. */
extern bool functions_are_guesses;

void functions_configure(void);

/* Hooks those that are loaded by now. Returns whether all are hooked. */
bool functions_attach(void);

bool functions_are_hooked(void);
enum hooked_as functions_hooked_at(uintptr_t address);
/* Whether one is missing although another is here, or a name that is spelt much like it. */
bool functions_are_nearly_here(void);

/* Before the first quantum. Ends the process if one is not hooked, or a place cannot be found. */
void functions_require_all(void);

/* Whether one was named that hands out time, and whether one that raises events. */
bool functions_drive_time(void);
bool functions_raise_events(void);

/* Says why no quantum was asked for, and returns the merit of that complaint. */
uint32_t functions_explain(char *text, size_t size);

#endif
