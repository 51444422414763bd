#include "platform/bus.h"

#include "platform/mix.h"

#include <assert.h>
#include <specfork-pool.h>
#include <string.h>
#include <sys/mman.h>

#define HASH_LANES 4

bool bus_init(struct bus *bus, uint32_t ram_size)
{
    void *const ram =
        mmap(NULL, ram_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *bus = (struct bus){.ram = ram, .ram_size = ram_size};
    if (ram == MAP_FAILED)
        return false;
    memset(ram, 0, ram_size); /* a booted guest has touched its memory, and a fork pays for that */
    return true;
}

void bus_attach(struct bus *bus, struct target target)
{
    assert(bus->target_count < BUS_MAX_TARGETS);
    bus->targets[bus->target_count++] = target;
}

struct visit {
    const struct target *target;
    struct transaction *transaction;
    bool is_answered;
};

static void visit_target(void *argument)
{
    struct visit *const visit = argument;
    visit->is_answered = visit->target->transport(visit->target->owner, visit->transaction);
}

bool bus_transport(const struct bus *bus, struct transaction *transaction)
{
    for (size_t i = 0; i < bus->target_count; i++) {
        struct visit visit = {&bus->targets[i], transaction, false};
        if (transaction->address - visit.target->base < REGISTER_BLOCK_SIZE) {
            transaction->address -= visit.target->base;
            specfork_pool_in_order(visit_target, &visit);
            return visit.is_answered;
        }
    }
    return false;
}

uint64_t bus_hash_ram(const struct bus *bus)
{
    uint64_t lanes[HASH_LANES] = {0};
    for (size_t at = 0; at < bus->ram_size; at += sizeof lanes) {
        uint64_t words[HASH_LANES];
        memcpy(words, bus->ram + at, sizeof words);
        for (size_t i = 0; i < HASH_LANES; i++)
            lanes[i] = ((lanes[i] << 27 | lanes[i] >> 37) + words[i]) * MIX_STEP;
    }
    uint64_t hash = 0;
    for (size_t i = 0; i < HASH_LANES; i++)
        hash = mix(hash, lanes[i]);
    return hash;
}
