/* The command's thread on the time line. It runs the devices and the patrol. */
#ifndef TOOLS_SUPERVISOR_H
#define TOOLS_SUPERVISOR_H

#include <stdbool.h>

void supervisor_start(bool is_patient);

/* Once the program has ended. Returns how many processes it had to kill. */
int supervisor_stop(void);

#endif
