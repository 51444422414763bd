#include "native/supervisor.h"

#include "io/status.h"
#include "native/backlog.h"
#include "native/deadlock.h"
#include "native/devices.h"
#include "native/history.h"
#include "native/patrol.h"
#include "native/world/events.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"

#include <err.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>

#define ROUND (5 * SF_MS)
#define SPIN_FOR_REQUEST (50 * SF_US)

static pthread_t thread;
static _Atomic bool must_end;
static bool is_patient;

static void send_owed_pokes(void)
{
    FOR_EACH_TASK (task) {
        if (task->is_owed_a_poke && atomic_exchange(&task->is_owed_a_poke, false))
            task_poke(task);
    }
}

/* Returns how long it may sleep, as real time lets the next event come. */
static uint64_t keep_pace(void)
{
    world_lock(world->supervisor);
    history_collect();
    send_owed_pokes();
    if (world->is_paced)
        schedule();
    const uint64_t rest =
        world->is_paced ? sf_sub(events_next(true).time, schedule_paced_now()) : SF_NEVER;
    world_unlock();
    return rest;
}

static bool has_exiting_process(void)
{
    for (int i = 0; i < world->process_count; i++) {
        if (world->processes[i].is_used && world->processes[i].is_exiting)
            return true;
    }
    return false;
}

/* Accesses come in bursts, and waking up takes longer than one of them. */
static void await_bell(uint32_t bell, uint64_t longest, bool expects_more)
{
    const uint64_t end = sf_clock_ns() + SPIN_FOR_REQUEST;
    while (expects_more && world->host_cores > 1 && world->bell == bell && sf_clock_ns() < end)
        __builtin_ia32_pause();
    const struct timespec time = sf_timespec_of(longest);
    if (world->bell == bell)
        sf_syscall(SYS_futex, &world->bell, FUTEX_WAIT, bell, &time);
}

static void *supervise(void *unused)
{
    uint64_t next_round = 0;
    for (uint32_t bell; bell = world->bell, !must_end && !world->has_failed;) {
        const bool has_request = world->has_request;
        const bool is_due = world->speaker == SUPERVISOR;
        if (has_request)
            devices_serve_request();
        else if (is_due)
            devices_catch_up();
        const bool is_round = sf_clock_ns() >= next_round;
        if (is_round || has_exiting_process())
            patrol_processes(ROUND);
        if (is_round) {
            patrol_tasks();
            deadlock_check(is_patient);
            next_round = sf_clock_ns() + ROUND;
        }
        backlog_check();
        const uint64_t rest = sf_min(keep_pace(), sf_sub(next_round, sf_clock_ns()));
        if (!has_exiting_process())
            await_bell(bell, rest, has_request || is_due);
    }
    return unused;
}

void supervisor_start(bool patient)
{
    sigset_t all;
    sigset_t before;
    is_patient = patient;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_SETMASK, &all, &before);
    errno = pthread_create(&thread, NULL, supervise, NULL);
    if (errno != 0)
        err(STATUS_FAILED, "cannot start a thread");
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int supervisor_stop(void)
{
    must_end = true;
    world_lock(world->supervisor);
    ring_supervisor();
    world_unlock();
    (void)pthread_join(thread, NULL);
    const int killed = patrol_end_all();
    devices_finish();
    history_collect();
    return killed;
}
