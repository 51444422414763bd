#include "accel/tracks/writers.h"

#include <search.h>
#include <stdlib.h>

#define PATCH_SIZE 32

struct sf_patch {
    uint64_t number; /* first, so that a number alone is a key */
    uint64_t writers[PATCH_SIZE];
};

static int by_number(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static struct sf_patch *find(struct sf_writers *writers, uint64_t address)
{
    const uint64_t number = address / PATCH_SIZE;
    if (writers->recent && writers->recent->number == number)
        return writers->recent;
    struct sf_patch *const *const node = tfind(&number, &writers->tree, by_number);
    return node ? writers->recent = *node : NULL;
}

static struct sf_patch *find_or_add(struct sf_writers *writers, uint64_t address)
{
    struct sf_patch *patch = find(writers, address);
    if (patch || !(patch = malloc(sizeof *patch)))
        return patch;
    *patch = (struct sf_patch){.number = address / PATCH_SIZE};
    if (tsearch(patch, &writers->tree, by_number))
        return patch;
    free(patch);
    return NULL;
}

bool sf_writers_add(struct sf_writers *writers, uint64_t address, uint64_t size, uint64_t writer)
{
    for (uint64_t i = 0; i < size; i++) {
        struct sf_patch *const patch = find_or_add(writers, address + i);
        if (!patch)
            return false;
        patch->writers[(address + i) % PATCH_SIZE] = writer;
    }
    return true;
}

uint64_t sf_writers_at(struct sf_writers *writers, uint64_t address)
{
    const struct sf_patch *const patch = find(writers, address);
    return patch ? patch->writers[address % PATCH_SIZE] : SF_NO_WRITER;
}

void sf_writers_clear(struct sf_writers *writers)
{
    tdestroy(writers->tree, free);
    *writers = (struct sf_writers){0};
}
