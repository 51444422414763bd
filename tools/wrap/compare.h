/* Finds the first line in which two outputs differ. */
#ifndef TOOLS_COMPARE_H
#define TOOLS_COMPARE_H

/* Lines that match this POSIX extended regular expression are left out of every comparison. */
void compare_ignore(const char *text);

/* Of two descriptors' contents. Returns NULL if they are the same; else a description of some
 * lines, to be freed. Lines that begin with `skipped` do not count, unless that is NULL. */
char *compare_contents(const char *what, const int fds[2], const char *const names[2],
                       const char *skipped);

#endif
