/* The adapter for any simulator: SPECFORK_STEP, _SLICE, _QUANTUM and _EVENT name its functions. */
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

void functions_configure(void);

/* Hooks those that are loaded by now. Returns whether all are hooked. */
bool functions_attach(void);

bool functions_are_hooked(void);
enum hooked_as functions_hooked_at(uintptr_t address);
/* Whether one is missing although another is here, or a name that is spelt much like it. */
bool functions_are_nearly_here(void);

/* Ends the process if one is not hooked. */
void functions_require_all(void);

/* Whether one was named that hands out time, and whether one that raises events. */
bool functions_drive_time(void);
bool functions_raise_events(void);

/* Says why no quantum was asked for, and returns the merit of that complaint. */
uint32_t functions_explain(char *text, size_t size);

/* Where hooked event functions report. `when` may be SPECFORK_WHEN_UNKNOWN. */
extern void (*functions_report_event)(uint64_t when);

#endif
