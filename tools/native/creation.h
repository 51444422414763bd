/* Makes the world for a native run, and tells the program where it is. */
#ifndef TOOLS_CREATION_H
#define TOOLS_CREATION_H

void creation_begin(void);

/* Last before the program starts. `policy_file` may be NULL. */
void creation_finish(const char *policy_file);

#endif
