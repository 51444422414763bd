#include "native/calls/warps.h"

#include "native/agent/turns.h"
#include "native/world/lock.h"

#define LARGEST_FACTOR (UINT64_C(1000000) * SPECFORK_FACTOR_ONE)

void warp_begin(enum record_kind kind, uint64_t factor)
{
    if (self.warp_count == SPECFORK_MAX_WARPS)
        FAIL("more than %d time warps are inside one another; end each with specfork_warp_end()",
             SPECFORK_MAX_WARPS);
    if (kind == RECORD_COMPRESS && (factor == 0 || factor > LARGEST_FACTOR))
        FAIL("the factor of specfork_compress() is out of range; give one from 0.001 to 1000000");
    lock();
    self.warps[self.warp_count++] = (struct warp){kind, self.task->now, self.factor};
    if (kind == RECORD_FAST_FORWARD) {
        self.task->fast_forwards++;
        world->fast_forwards++;
    } else if (kind == RECORD_OUTSIDE_TIME) {
        self.factor = 0;
    } else if (self.factor != 0) {
        self.factor = sf_max(1, sf_mul(self.factor, factor) / SPECFORK_FACTOR_ONE);
    }
    world_unlock();
}

void warp_end(void)
{
    if (self.warp_count == 0)
        FAIL("specfork_warp_end() was called outside a time warp; call it once for each, in the "
             "thread that began it");
    const struct warp warp = self.warps[--self.warp_count];
    lock();
    world_record_span(warp.kind, self.task, warp.from);
    if (warp.kind == RECORD_FAST_FORWARD) {
        self.task->fast_forwards--;
        world->fast_forwards--;
    }
    world_unlock();
    if (self.factor == 0 && warp.outer_factor != 0)
        self.outside = self.last_reading = 0;
    self.factor = warp.outer_factor;
}

void warps_end_all(void)
{
    while (self.warp_count > 0)
        warp_end();
}
