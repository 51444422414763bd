#include "native/calls/locks.h"

#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/world/schedule.h"

#define SLOT_BITS 8
#define CACHE_LINE 64
/* By which the times of two threads at one lock can differ. */
#define DISORDER (2 * SLACK)
#define SHORTEST_WAIT (10 * SF_US)

/* A lock's holder writes it. Two locks may share one, and then their sums come out too low. */
static struct slot {
    _Alignas(CACHE_LINE) const volatile void *object;
    const struct self *holder;
    uint64_t taken_at;
    uint64_t waits;   /* of the holder by then */
    uint64_t free_at; /* had its sections come one after the other */
} slots[1 << SLOT_BITS];

static volatile struct slot *slot_of(const volatile void *object)
{
    return &slots[(uintptr_t)object * UINT64_C(0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)];
}

static bool is_kept_in_order(void)
{
    return self.minds_locks && self.traps_calls;
}

static void request_order(uint64_t time)
{
    (void)specfork_request((enum specfork_request)REQUEST_ORDER, time, 0);
}

static uint64_t read_time(void)
{
    uint64_t now;
    self.owed += world->costs.look;
    if (time_without_trap(&now))
        return now;
    (void)specfork_is_native(); /* any request starts the stopwatch anew */
    return self.resumed_at;
}

void lock_before_taking(const volatile void *object)
{
    if (!is_kept_in_order())
        return;
    const volatile struct slot *const slot = slot_of(object);
    const uint64_t free_at = slot->object == object ? slot->free_at : 0;
    const uint64_t now = read_time();
    if (now > self.order_until || free_at > now + SHORTEST_WAIT)
        request_order(free_at);
}

void lock_after_taking(const volatile void *object)
{
    if (!is_kept_in_order())
        return;
    volatile struct slot *const slot = slot_of(object);
    if (slot->object != object)
        slot->free_at = 0;
    slot->object = object;
    slot->holder = &self;
    slot->taken_at = read_time();
    slot->waits = self.waits;
}

void lock_before_giving(const volatile void *object)
{
    if (!is_kept_in_order())
        return;
    volatile struct slot *const slot = slot_of(object);
    const uint64_t now = read_time();
    /* One that has waited meanwhile may have let go of the lock, at a condition variable. */
    if (slot->object == object && slot->holder == &self && slot->waits == self.waits) {
        const uint64_t taken_at = slot->taken_at;
        slot->free_at = sf_max(slot->free_at, sf_sub(taken_at, DISORDER)) + sf_sub(now, taken_at);
        slot->holder = NULL;
    }
    /* A thread that is paused with a lock would hold up all others, so a short section may end. */
    if (now > sf_add(self.order_until, SLACK))
        request_order(0);
}

void lock_wait_until(uint64_t time)
{
    if (time > own_time())
        (void)wait_for(&(struct wait){.deadline = time});
    self.task->is_close = true;
}
