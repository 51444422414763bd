/* What the files of a program tell before it runs. */
#ifndef TOOLS_PROGRAM_H
#define TOOLS_PROGRAM_H

#include <stdbool.h>

/* As execvp() finds it. NULL if it is not there, which starting it will report. To be freed. */
char *program_find(const char *name);

/* False only if neither it nor its libraries hold specfork, or can lead to other code. */
bool program_may_start_specfork(const char *name);

#endif
