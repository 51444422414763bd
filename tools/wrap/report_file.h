/* The report comes to this process first, and goes on to the file that the user named. */
#ifndef TOOLS_REPORT_FILE_H
#define TOOLS_REPORT_FILE_H

#include "launch/child.h"

/* Call before any child starts. NULL if no file was named. */
char *take_report_path(void);

/* Frees the path. */
void save_report(const struct child *child, char *path);

#endif
