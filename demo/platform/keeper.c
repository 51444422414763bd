#include "platform/keeper.h"

#include <specfork.h>

uint64_t keeper_next_quantum(const struct keeper *keeper, unsigned core)
{
    const uint64_t now = keeper->kernel->now;
    uint64_t wanted = keeper->quantum ? keeper->quantum - now % keeper->quantum : 1;
    if (wanted > keeper->end - now)
        wanted = keeper->end - now;
    if (keeper->synchronisation == SYNC_SPECFORK)
        return specfork_quantum(now, wanted);
    if (keeper->synchronisation == SYNC_PLAIN)
        return wanted;
    const unsigned concerns = keeper->synchronisation == SYNC_DYNAMIC ? ~0U : 1U << core;
    const uint64_t until_event = kernel_next_time(keeper->kernel, concerns) - now;
    return until_event < wanted ? until_event : wanted;
}

void keeper_report(const struct keeper *keeper, uint64_t when)
{
    if (keeper->synchronisation == SYNC_SPECFORK)
        specfork_event(when);
}
