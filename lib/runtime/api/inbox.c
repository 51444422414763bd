#include "runtime/api/inbox.h"

#include "base/compiler.h"
#include "base/ticks.h"

atomic_bool sf_inbox_filled;
static _Atomic uint64_t slots[256]; /* when + 1, or 0 if free */
static atomic_uint untimed;

static bool claim_slot(uint64_t when)
{
    for (size_t i = 0; i < SF_COUNT(slots); i++) {
        uint64_t expected = 0;
        if (atomic_compare_exchange_strong(&slots[i], &expected, when + 1))
            return true;
    }
    return false;
}

void sf_inbox_post(uint64_t when)
{
    if (when == SF_NEVER || !claim_slot(when))
        untimed++;
    sf_inbox_filled = true;
}

void sf_inbox_drain(void (*deliver)(uint64_t when))
{
    sf_inbox_filled = false;
    for (size_t i = 0; i < SF_COUNT(slots); i++) {
        if (slots[i] != 0)
            deliver(atomic_exchange(&slots[i], 0) - 1);
    }
    for (unsigned count = atomic_exchange(&untimed, 0); count > 0; count--)
        deliver(SF_NEVER);
}
