#include "native/agent/turns.h"

#include "native/agent/stubs.h"
#include "native/world/cores.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/prctl.h>

#define SPIN_BEFORE_SLEEP (60 * SF_US)
#define LEAST_SHARE 64
#define LONGEST_OVERRUN (200 * SF_US)

SF_THREAD struct self self;

uint64_t warped(uint64_t time)
{
    if (self.factor == SPECFORK_FACTOR_ONE || self.factor == 0)
        return time;
    return (uint64_t)(__extension__(unsigned __int128) time * SPECFORK_FACTOR_ONE / self.factor);
}

static uint64_t unwarped(uint64_t time)
{
    return self.factor ? sf_mul(time, self.factor) / SPECFORK_FACTOR_ONE : SF_NEVER;
}

void spend(uint64_t time)
{
    *(self.factor ? &self.unpublished : &self.outside) += warped(time);
}

static void lock_when_running(void)
{
    struct task *const task = self.task;
    lock();
    do {
        task_resume(task);
        schedule();
        if (task->state != TASK_RUNNING) {
            world_unlock();
            (void)park(SF_NEVER, false);
            lock();
        }
    } while (task->state != TASK_RUNNING || !task->has_core);
}

/* A long system call cannot be stopped, so it shares its core afterwards. */
static void charge_in_slices(void)
{
    const struct task *const task = self.task;
    while (cores_are_scarce() && task->state == TASK_RUNNING) {
        const uint64_t piece = sf_sub(task->limit, task->now);
        const uint64_t rest = sf_sub(self.unpublished, piece);
        if (rest <= LONGEST_OVERRUN)
            return;
        self.unpublished = piece;
        lock_when_running();
        world_unlock();
        self.unpublished = rest;
    }
}

void enter(uint64_t cost)
{
    self.traps_calls = false;
    self.generation++;
    /* Costs are estimates. What is too much now may be too little next time, but time must not
     * stand still. */
    const uint64_t used = stopwatch_read(&self.watch);
    const uint64_t ours = sf_min(self.owed + cost, used - used / LEAST_SHARE);
    spend(used - ours);
    self.task->short_runs = used < 2 * world->costs.tick ? self.task->short_runs + 1 : 0;
    self.owed = sf_min(self.owed + cost - ours, self.trap.cost);
    self.task->signs_of_life++;
    charge_in_slices();
}

/* A tick may come at any point, and changes all that this reads. */
bool time_without_trap(uint64_t *time)
{
    const uint64_t generation = self.generation;
    atomic_signal_fence(memory_order_seq_cst);
    const uint64_t cycles = cycles_now();
    if (!self.traps_calls || self.factor == 0 || cycles_to_ns(cycles - self.watch.seen) > UNBROKEN)
        return false;
    *time = self.resumed_at + warped(sf_sub(cycles_to_ns(cycles - self.watch.start), self.owed));
    self.watch.seen = cycles;
    atomic_signal_fence(memory_order_seq_cst);
    return generation == self.generation;
}

void gauges_begin(void)
{
    self.trap = (struct gauge){.cost = world->costs.trap};
    self.fault = (struct gauge){.cost = world->costs.fault};
}

bool enter_first(struct task *task)
{
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID,
                             .sigev_signo = TICK_SIGNAL,
                             .sigev_value.sival_int = TICK_MARK};
    event._sigev_un._tid = task->tid = (int)sf_syscall(SYS_gettid);
    sf_syscall(SYS_prctl, PR_GET_NAME, task->name);
    self.task = task;
    self.owed = self.unpublished = self.outside = self.timer_due = self.warp_count = 0;
    self.factor = SPECFORK_FACTOR_ONE;
    self.caught = 0;
    gauges_begin();
    stopwatch_break(&self.watch);
    return sf_syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &self.timer) == 0;
}

void lock(void)
{
    struct task *const task = self.task;
    task->is_dozing = true;
    world_lock(self.local->pid);
    task->is_dozing = false;
    task->signs_of_life++;
    if (self.unpublished)
        cores_charge(task, self.unpublished);
    self.unpublished = 0;
    if (task->state == TASK_AWAY) {
        task->now = sf_max(task->now, schedule_paced_now());
        task->reach = REACH_INSIDE;
        task->is_armed = false;
        task_set_state(task, TASK_RUNNING);
    }
}

void unlock(void)
{
    schedule();
    world_unlock();
}

bool may_go_on(void)
{
    const uint32_t state = self.task->state;
    return state == TASK_RUNNING || state == TASK_SPEAKING || state == TASK_AWAY;
}

/* Sleeping and waking cost more than this, if a core of the host is free anyway. */
static void spin_briefly(void)
{
    if (world->busy_cores + !self.task->has_core > world->host_cores || world->host_cores == 1)
        return;
    const uint64_t end = cycles_now() + ns_to_cycles(SPIN_BEFORE_SLEEP);
    while (!may_go_on() && !self.caught && cycles_now() < end)
        __builtin_ia32_pause();
}

/* Its interrupt would be charged to whoever has the host's core by then. */
static void stop_timer(void)
{
    if (self.timer_due <= cycles_now())
        return;
    self.timer_due = 0;
    sf_syscall(SYS_timer_settime, self.timer, 0, &(struct itimerspec){0}, NULL);
}

bool park(uint64_t longest, bool heeds_signals)
{
    static const int never = 0;
    struct task *const task = self.task;
    const struct timespec time = sf_timespec_of(sf_min(longest, LONGEST_SLEEP));
    if (!may_go_on())
        spin_briefly();
    if (!may_go_on())
        stop_timer();
    task->is_dozing = true;
    for (;;) {
        task->is_parked = true;
        const uint32_t state = task->state;
        if (may_go_on())
            break;
        const long result = stub_interruptible(
            SYS_futex, (const long[6]){(long)&task->state, FUTEX_WAIT, state, (long)&time},
            heeds_signals ? &self.caught : &never);
        stopwatch_break(&self.watch);
        if (result == -ETIMEDOUT)
            require_supervisor();
        if ((heeds_signals && self.caught) || (result == -ETIMEDOUT && longest != SF_NEVER))
            break;
    }
    task->is_parked = task->is_dozing = false;
    return may_go_on();
}

void take_turn(void)
{
    while (self.task->state != TASK_SPEAKING) {
        lock();
        if (self.task->state != TASK_SPEAKING)
            task_set_state(self.task, TASK_ASKING);
        unlock();
        (void)park(SF_NEVER, false);
    }
}

/* Setting it costs less than a needless tick. A run much shorter than a tick would be lost in that
 * one's noise, and the thread would never get on. */
static void set_timer(uint64_t work)
{
    const struct costs *const costs = &world->costs;
    const uint64_t delay =
        sf_min(sf_max(work, costs->tick / 2), SF_SECOND) + costs->arming + costs->trap;
    const uint64_t now = cycles_now();
    const uint64_t due = now + ns_to_cycles(delay);
    if (self.timer_due <= due && self.timer_due > now + (due - now) / 2)
        return;
    self.timer_due = due;
    sf_syscall(SYS_timer_settime, self.timer, 0,
               (&(struct itimerspec){.it_value = sf_timespec_of(delay)}), NULL);
}

void tick_again(void)
{
    self.generation++;
    self.owed += world->costs.tick + world->costs.arming;
    set_timer(world->costs.tick);
}

/* One that never sleeps for long would not notice otherwise. */
static void mind_supervisor(void)
{
    const uint64_t now = cycles_now();
    if (cycles_to_ns(now - self.supervisor_seen) < LONGEST_SLEEP)
        return;
    self.supervisor_seen = now;
    if (sf_syscall(SYS_kill, world->supervisor, 0) == -ESRCH)
        require_supervisor();
}

void leave(void)
{
    struct task *const task = self.task;
    mind_supervisor();
    task->is_stirred = false;
    lock_when_running();
    task->is_armed = true;
    const uint64_t limit = task->limit;
    const uint64_t others = schedule_floor(task);
    self.minds_locks = (others != SF_NEVER || self.local->has_had_threads) &&
                       world->fast_forwards == 0 && self.factor != 0;
    self.resumed_at = task->now;
    world_unlock();

    self.order_until = sf_add(others, SLACK);
    self.free_until = sf_min(limit, self.order_until);
    set_timer(unwarped(sf_sub(limit, self.resumed_at)));
    self.caught = 0;
    stopwatch_start(&self.watch);
    self.traps_calls = true;
}

long make_call(long number, const long args[6])
{
    stopwatch_start(&self.watch);
    const long result = stub_interruptible(number, args, &self.caught);
    const uint64_t used = stopwatch_read(&self.watch);
    if (result != -EAGAIN)
        spend(used);
    return result;
}

long pass_on(const struct sf_call *call)
{
    return make_call(call->number, call->args);
}

void stir(uint64_t topics)
{
    lock();
    tasks_stir(topics | (world->has_notices && topics ? TOPIC_SIGNALS : 0), NOBODY, self.task->now);
    self.task->is_stirred = false;
    unlock();
}

long call_and_stir(const struct sf_call *call, uint64_t topics)
{
    take_turn();
    const long result = pass_on(call);
    stir(topics);
    return result;
}

void allow_dma(void)
{
    if (world->device_count > 0)
        sf_syscall(SYS_prctl, PR_SET_PTRACER, world->supervisor);
}

void await_the_end(void)
{
    unlock();
    for (;;) {
        sf_sleep(LONGEST_SLEEP);
        require_supervisor();
    }
}
