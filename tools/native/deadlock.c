#include "native/deadlock.h"

#include "native/describe.h"
#include "native/world/events.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>

/* Counted in rounds, so that a stop of the whole job does not count. */
#define ROUNDS_TO_SECOND_LOOK 20
#define ROUNDS_TO_DEADLOCK 100
#define ROUNDS_TO_NOTICE 600
#define ROUNDS_FOR_OUTSIDE 1000

static bool was_found;

bool deadlock_was_found(void)
{
    return was_found;
}

/* A device that never rests must not hide a deadlock that it has no part in. */
static bool awaits_working_device(void)
{
    bool is_awaited = false;
    bool is_working = false;
    FOR_EACH_TASK (task)
        is_awaited |= task->state != TASK_FREE && (task->topics & TOPIC_DESCRIPTORS);
    for (int i = 0; i < world->device_count; i++) {
        is_awaited |= world->devices[i].listener.signal != 0;
        is_working |= world->devices[i].due != SF_NEVER;
    }
    return is_awaited && is_working;
}

/* Who could end the stillness, devices aside. REACH_OUTSIDE if there is none to end. */
static enum reach find_reach(void)
{
    enum reach reach = REACH_INSIDE;
    if (world->living == 0 || events_next(false).time != SF_NEVER)
        return REACH_OUTSIDE;
    FOR_EACH_TASK (task) {
        if (task->state == TASK_RUNNING || task->state == TASK_PAUSED)
            return REACH_OUTSIDE;
        if (task->state != TASK_FREE && task->reach > reach)
            reach = task->reach;
    }
    return reach;
}

/* One that is away was stopped, perhaps by a debugger, and whoever did that will continue it. */
static bool all_are_blocked(void)
{
    FOR_EACH_TASK (task) {
        if (task->state != TASK_FREE && task->state != TASK_BLOCKED)
            return false;
    }
    return true;
}

void deadlock_check(bool is_patient)
{
    static uint64_t starts;
    static unsigned rounds;
    static bool has_told;
    char *waits = NULL;
    world_lock(world->supervisor);
    const enum reach reach = find_reach();
    const bool awaits_device = awaits_working_device();
    rounds = reach == REACH_OUTSIDE || starts != world->starts ? 0 : rounds + 1;
    starts = world->starts;
    if (rounds > 0 && rounds % ROUNDS_TO_SECOND_LOOK == 0) {
        /* Something that we do not follow may have made a descriptor ready, or freed a lock. */
        tasks_stir(TOPIC_ALL, NOBODY, world->now);
        schedule();
    } else if (rounds > (reach == REACH_INSIDE ? ROUNDS_TO_DEADLOCK : ROUNDS_FOR_OUTSIDE) &&
               !is_patient && !awaits_device && all_are_blocked()) {
        waits = describe_waits();
        was_found = true;
        world_fail("deadlock at %" PRIu64 ".%06" PRIu64
                   " s of virtual time: %s; if a client or a signal from "
                   "outside is to end it, use --patient",
                   world->now / SF_SECOND, world->now % SF_SECOND / SF_US, waits);
    } else if (rounds > ROUNDS_TO_NOTICE && (is_patient || awaits_device) && !has_told) {
        waits = describe_waits();
        has_told = true;
        if (awaits_device)
            warnx("all threads wait, and a device works on with no interrupt: %s", waits);
        else
            warnx("all threads wait, and only the outside can wake them: %s", waits);
    }
    world_unlock();
    free(waits);
}
