/* A map from addresses to pointers. Every SystemC notification looks into one, so a miss must
 * cost a few instructions: general hash tables take longer than the notification. */
#ifndef SF_SYSTEMC_TABLE_H
#define SF_SYSTEMC_TABLE_H

#include <stddef.h>
#include <stdint.h>

struct table {
    struct table_slot {
        uintptr_t key; /* 0 if free */
        void *value;
    } * slots;
    size_t mask;
    size_t used;
};

static inline struct table_slot *table_slot(const struct table *table, uintptr_t key)
{
    size_t index = (key * UINT64_C(0x9e3779b97f4a7c15)) >> 32;
    for (;; index++) {
        struct table_slot *const slot = &table->slots[index & table->mask];
        if (slot->key == key || slot->key == 0)
            return slot;
    }
}

static inline void *table_get(const struct table *table, uintptr_t key)
{
    return table->slots ? table_slot(table, key)->value : NULL;
}

/* A value of NULL removes the key. */
void table_put(struct table *table, uintptr_t key, void *value);

#endif
