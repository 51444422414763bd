#include "native/agent/spins.h"

#include "native/agent/turns.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"

#define MEMORY (50 * SF_MS)
#define TICKS_PER_PROBE 4
/* One could come before the thread has run at all. */
#define STILL_TICKS 2

static bool lacks_host_cores(void)
{
    return world->busy_cores > world->host_cores;
}

/* Many spins end before the next tick, so now and then more follow at once. */
bool spins_look_again(const ucontext_t *context)
{
    uint64_t digest = 0;
    for (size_t i = REG_R8; i < REG_RIP; i++)
        digest = digest * 31 + (uint64_t)context->uc_mcontext.gregs[i];
    self.still_ticks = digest == self.last_registers ? self.still_ticks + 1 : 0;
    self.last_registers = digest;
    if (!self.task->may_overrun || !lacks_host_cores() || self.still_ticks >= STILL_TICKS ||
        (self.still_ticks == 0 && ++self.ticks % TICKS_PER_PROBE != 0))
        return false;
    tick_again();
    return true;
}

static bool is_behind_pause(const ucontext_t *context)
{
    const uint8_t *const code = (const uint8_t *)context->uc_mcontext.gregs[REG_RIP];
    return (uintptr_t)code % SF_PAGE >= 2 && code[-2] == 0xf3 && code[-1] == 0x90;
}

/* While each has a core of the host they keep in step by themselves, unless one traps a lot. */
static bool is_out_of_step(void)
{
    if (lacks_host_cores())
        return true;
    lock();
    const bool leads = schedule_leads_far(self.task);
    world_unlock();
    return leads;
}

void spins_judge(const ucontext_t *context)
{
    if ((self.still_ticks >= STILL_TICKS || is_behind_pause(context)) && is_out_of_step())
        spins_note();
}

void spins_note(void)
{
    world->spinning_until = own_time() + MEMORY;
}
