/* Files without a name, which hold what a run reads and writes. */
#ifndef TOOLS_MEMORY_FILE_H
#define TOOLS_MEMORY_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* These end the program with status 125 instead of failing. */
int new_memory_file(void);
void *map_new_memory_file(size_t size, int *fd); /* shared, and full of zeros */
FILE *open_contents(int fd); /* from its beginning, and with an offset of its own */

/* A path by which other processes can open this one's descriptor. To be freed. */
char *path_of_descriptor(int fd);

/* Copies from the beginning of `from`. Returns false and leaves errno if that fails. */
bool copy_contents(int from, int to);

#endif
