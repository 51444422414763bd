#include "platform/keeper.h"

#include <specfork.h>

uint64_t keeper_next_quantum(const struct keeper *keeper)
{
    const uint64_t now = keeper->kernel->now;
    uint64_t wanted = keeper->quantum ? keeper->quantum - now % keeper->quantum : 1;
    if (wanted > keeper->end - now)
        wanted = keeper->end - now;
    return keeper->uses_specfork ? specfork_quantum(now, wanted) : wanted;
}

void keeper_report_interrupt(const struct keeper *keeper)
{
    if (keeper->uses_specfork)
        specfork_event(keeper->kernel->now);
}
