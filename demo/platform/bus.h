/* The bus: memory that initiators reach directly, and blocks of 32-bit registers. */
#ifndef DEMO_BUS_H
#define DEMO_BUS_H

#include "firmware/memory_map.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BUS_MAX_TARGETS 8

struct transaction {
    uint32_t address; /* a target sees the offset into its block */
    bool is_write;
    uint32_t value;
    uint32_t initiator; /* the core's number */
    uint64_t time;      /* the initiator's local time, which may be ahead of the kernel's */
    uint64_t delay;     /* that the target adds to it */
};

struct target {
    uint32_t base;
    bool (*transport)(void *owner, struct transaction *transaction);
    void *owner;
};

struct bus {
    uint8_t *ram;
    uint32_t ram_size;
    struct code {
        uint32_t base;
        uint64_t end;
    } code; /* the firmware's largest section of it */
    size_t target_count;
    struct target targets[BUS_MAX_TARGETS];
};

/* Fetches from the code are not reported to specfork, which would cost as much as the instructions.
 * A store to it is an event instead. */
static inline bool code_overlaps(struct code code, uint32_t address, uint32_t size)
{
    return __builtin_expect(address < code.end, 0) && (uint64_t)address + size > code.base;
}

/* Returns false if the host has no memory. */
bool bus_init(struct bus *bus, uint32_t ram_size);
void bus_attach(struct bus *bus, struct target target);

/* Returns false for an address that nothing answers. Cores on several threads come in their order.
 */
bool bus_transport(const struct bus *bus, struct transaction *transaction);

uint64_t bus_hash_ram(const struct bus *bus);

#endif
