/* Notices when all threads wait, and nothing is due. */
#ifndef TOOLS_DEADLOCK_H
#define TOOLS_DEADLOCK_H

#include <stdbool.h>

/* Call it every few milliseconds. A deadlock fails the world, unless `is_patient`. */
void deadlock_check(bool is_patient);

bool deadlock_was_found(void);

#endif
