#include "preload/systemc/table.h"

#include "preload/services/memory.h"

#include <stdlib.h>

#define FIRST_CAPACITY 256

/* Removed keys keep their slots until here. */
static void rebuild(struct table *table)
{
    const struct table old = *table;
    const size_t old_capacity = old.slots ? old.mask + 1 : 0;
    size_t live = 0;
    for (size_t i = 0; i < old_capacity; i++)
        live += old.slots[i].value != NULL;
    size_t capacity = FIRST_CAPACITY;
    while (capacity < 4 * live)
        capacity *= 2;

    *table = (struct table){preload_allocate(capacity * sizeof *table->slots), capacity - 1, live};
    for (size_t i = 0; i < old_capacity; i++) {
        if (old.slots[i].value)
            *table_slot(table, old.slots[i].key) = old.slots[i];
    }
    free(old.slots);
}

void table_put(struct table *table, uintptr_t key, void *value)
{
    if (2 * table->used >= table->mask)
        rebuild(table);
    struct table_slot *const slot = table_slot(table, key);
    table->used += slot->key == 0;
    *slot = (struct table_slot){key, value};
}
