/* The pages that one core has had to itself for long. It need not report its accesses to them, so
 * any access by another core is an event, which ends the lease. Pure logic. All zeros is none. */
#ifndef SF_LEASES_H
#define SF_LEASES_H

#include "base/ticks.h"

#define SF_LEASES 64
#define SF_LEASE_SIZE 4096

struct sf_leases {
    uint64_t *held; /* SF_LEASES of them: the last address of a page, or 0 */
    uint64_t turns;
    struct sf_claim {
        uint64_t page;   /* its last address */
        uint64_t turn;   /* the latest in which it was touched */
        uint64_t streak; /* of such turns since another core has touched it */
    } claims[SF_LEASES];
};

static inline size_t sf_lease_slot(uint64_t address)
{
    return address / SF_LEASE_SIZE % SF_LEASES;
}

static inline uint64_t sf_lease_page(uint64_t address)
{
    return address | (SF_LEASE_SIZE - 1);
}

/* For an access in the turn that `turns` counts. The lease begins with a streak of `patience`. */
static inline void sf_leases_claim(struct sf_leases *leases, uint64_t address, uint64_t patience)
{
    struct sf_claim *const claim = &leases->claims[sf_lease_slot(address)];
    if (claim->page != sf_lease_page(address))
        *claim = (struct sf_claim){sf_lease_page(address), 0, 0};
    claim->streak += claim->turn != leases->turns;
    claim->turn = leases->turns;
    if (claim->streak >= patience)
        leases->held[sf_lease_slot(address)] = claim->page;
}

/* For an access by another core. Returns whether that has ended a lease. */
static inline bool sf_leases_intrude(struct sf_leases *leases, uint64_t address)
{
    const size_t slot = sf_lease_slot(address);
    if (leases->claims[slot].page == sf_lease_page(address))
        leases->claims[slot].streak = 0;
    if (leases->held[slot] != sf_lease_page(address))
        return false;
    leases->held[slot] = 0;
    return true;
}

/* For a core that may have touched anything. Returns whether there was one. */
static inline bool sf_leases_end_all(struct sf_leases *leases)
{
    bool had_one = false;
    for (size_t slot = 0; slot < SF_LEASES; slot++) {
        had_one |= leases->held[slot] != 0;
        leases->held[slot] = leases->claims[slot].streak = 0;
    }
    return had_one;
}

#endif
