/* Memory from the simulator's heap. Without any, the process ends. */
#ifndef SF_PRELOAD_MEMORY_H
#define SF_PRELOAD_MEMORY_H

#include <stddef.h>

/* Zeroed. */
void *preload_allocate(size_t size);
char *preload_copy(const char *text);

#endif
