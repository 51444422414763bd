/* An argument, a variable, or a field behind either, as the user names it: 2, cpu.mip&128, 1.136/4.
 */
#ifndef SF_FUNCTIONS_PLACES_H
#define SF_FUNCTIONS_PLACES_H

#include "preload/rehearsal/manner.h"

#define PLACE_MAX_DEPTH 8
#define PLACE_LARGEST 4096

struct place {
    const char *text;  /* NULL if none was named */
    unsigned argument; /* where it begins, or 0 */
    /* The first is added to the argument's address or to 0, each other to the pointer found there.
     */
    uint64_t offsets[PLACE_MAX_DEPTH];
    unsigned depth;
    unsigned bytes;
    uint64_t mask;
};

/* As seen from the function. Ends the process if that cannot be done. */
struct place place_resolve(const char *flag, const char *text, const struct subject *function);

/* The same for one that has to be a number. `text` may be NULL. */
struct place place_resolve_number(const char *flag, const char *text,
                                  const struct subject *function);

static inline bool place_is_argument(const struct place *place)
{
    return place->argument > 0 && place->depth == 0;
}

/* NULL if a pointer on the way is. */
static inline void *place_find(const struct place *place, struct registers *registers)
{
    uintptr_t address = place->argument ? (uintptr_t)hook_argument(registers, place->argument) : 0;
    address += place->offsets[0];
    for (unsigned i = 1; i <= place->depth; i++) {
        if (!*(const uintptr_t *)address)
            return NULL;
        address = *(const uintptr_t *)address + place->offsets[i];
    }
    return (void *)address;
}

/* A digest, if it is no number. */
uint64_t place_read(const struct place *place, const void *address);

uint64_t place_load(const void *address, unsigned bytes);
void place_store(void *address, unsigned bytes, uint64_t value);

#endif
