#include "preload/services/memory.h"

#include "preload/services/status.h"

#include <stdlib.h>
#include <string.h>

void *preload_allocate(size_t size)
{
    void *const memory = calloc(1, size);
    if (!memory)
        status_fail("out of memory");
    return memory;
}

char *preload_copy(const char *text)
{
    return memcpy(preload_allocate(strlen(text) + 1), text, strlen(text));
}
