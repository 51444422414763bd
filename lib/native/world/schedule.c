#include "native/world/schedule.h"

#include "native/world/cores.h"
#include "native/world/events.h"
#include "native/world/lock.h"

#define FAST_FORWARD_LEAD (20 * SF_MS)
#define SPINNING_LEAD (100 * SF_US)
#define LISTENING_LEAD (30 * SF_US)
/* Even a task that is alone tells its time this often, for those that come from outside. */
#define LONGEST_STEP (10 * SF_MS)

#define MOST_MADE_UP (10 * SF_MS)
#define CHATTY_RUNS 8
#define CHATTY_STEP (300 * SF_US)

struct line {
    struct task *first;
    uint64_t second; /* time */
    uint32_t count;
    uint32_t running;
    bool has_queue;
    bool awaits_outside;
};

/* One that runs has got further than its time says, so it loses a tie. */
static bool goes_before(const struct task *one, const struct task *other)
{
    if (one->now != other->now)
        return one->now < other->now;
    return one->state != other->state ? one->state > other->state : one->ticket < other->ticket;
}

static struct line survey(void)
{
    struct line line = {.second = SF_NEVER};
    FOR_EACH_TASK (task) {
        const uint32_t state = task->state;
        line.has_queue |= state == TASK_QUEUED;
        line.awaits_outside |=
            (state == TASK_BLOCKED || state == TASK_AWAY) && task->reach == REACH_OUTSIDE;
        if (!task_is_on_time_line(task))
            continue;
        line.count++;
        line.running += state == TASK_RUNNING;
        const bool is_first = !line.first || goes_before(task, line.first);
        if (line.first)
            line.second = sf_min(line.second, is_first ? line.first->now : task->now);
        if (is_first)
            line.first = task;
    }
    return line;
}

uint64_t schedule_floor(const struct task *except)
{
    const struct line line = survey();
    return line.first && line.first != except ? line.first->now : line.second;
}

static uint64_t paced_time_at(uint64_t real)
{
    return sf_max(world->now, world->paced_from + real - world->paced_since);
}

uint64_t schedule_paced_now(void)
{
    return world->is_paced ? paced_time_at(real_clock(CLOCK_MONOTONIC)) : world->now;
}

/* What we ourselves take to wake a thread is made up for, or frequent wakings would slow time. */
static void begin_pacing(void)
{
    const uint64_t real = real_clock(CLOCK_MONOTONIC);
    world->paced_from =
        world->paced_since ? sf_min(paced_time_at(real), world->now + MOST_MADE_UP) : world->now;
    world->paced_since = real;
    world->is_paced = true;
    if (events_next(true).time != SF_NEVER)
        ring_supervisor();
}

/* Returns how far time may go. */
static uint64_t keep_pace(const struct line *line)
{
    if (!line->first && world->paced_until && real_clock(CLOCK_MONOTONIC) > world->paced_until)
        world->paced_until = 0;
    const bool is_held = line->awaits_outside || world->paced_until || backlog_is_unchecked();
    if (!is_held)
        world->paced_since = 0;
    if (line->first || !is_held) {
        world->is_paced = false;
        return line->first ? line->first->now : SF_NEVER;
    }
    if (!world->is_paced)
        begin_pacing();
    return schedule_paced_now();
}

/* Does the earliest thing, and returns whether there may be more. */
static bool take_step(void)
{
    const struct line line = survey();
    const struct due due = events_next(true);
    const uint64_t floor = keep_pace(&line);
    if (due.time <= floor && due.time != SF_NEVER) {
        events_fire(due);
        return true;
    }
    struct task *const task = line.first;
    if (!task)
        return false;
    world->now = sf_max(world->now, floor);
    switch ((uint32_t)task->state) {
    case TASK_STOPPING:
        cores_release(task);
        task_set_state(task, TASK_BLOCKED);
        return true;
    case TASK_ASKING:
        world->speaker = task_number(task);
        task_set_state(task, TASK_SPEAKING);
        return false;
    case TASK_PAUSED:
        if (!line.has_queue || task->now < task->slice_end)
            return false;
        (void)cores_preempt(task);
        return true;
    default: return false;
    }
}

static bool listens(const struct task *task)
{
    for (int i = 0; i < world->device_count; i++) {
        const struct target *const listener = &world->devices[i].listener;
        if (listener->signal && listener->process == task->process &&
            (listener->tid == 0 || listener->tid == task->tid))
            return true;
    }
    return false;
}

/* Another task may start a job at any time, so one that a signal can interrupt stays near. */
static uint64_t lead_of(const struct task *task)
{
    if (world->fast_forwards > 0)
        return sf_max(world->lead, FAST_FORWARD_LEAD);
    if (listens(task))
        return sf_min(world->lead, LISTENING_LEAD);
    return world->now < world->spinning_until ? sf_min(world->lead, SPINNING_LEAD) : world->lead;
}

static bool must_be_first(const struct task *task, const struct line *line, uint64_t horizon)
{
    return task->state != TASK_PAUSED || task->now >= horizon ||
           (line->has_queue && task->now >= task->slice_end);
}

/* A step is less than half the lead, so two that run side by side seldom wait for each other. */
static uint64_t step_of(const struct task *task)
{
    return lead_of(task) / 5 * 2;
}

bool schedule_leads_far(const struct task *task)
{
    return task->now > sf_add(schedule_floor(task), world->lead / 5 * 3);
}

/* The time that all others must have reached before a paused task can go on. */
static uint64_t need_of(const struct task *task)
{
    return sf_sub(task->now,
                  sf_min(lead_of(task) - step_of(task), task->is_close ? SLACK / 2 : SF_NEVER));
}

/* The earliest time ahead of `task` of which another waits to hear. */
static uint64_t find_wanted(const struct task *task, const struct line *line, uint64_t horizon,
                            uint64_t limit)
{
    FOR_EACH_TASK (other) {
        const uint32_t state = other->state;
        uint64_t wanted = 0;
        if (state == TASK_STOPPING)
            wanted = line->has_queue || other->deadline < limit ? other->now : 0;
        else if ((state == TASK_ASKING || state == TASK_PAUSED) &&
                 must_be_first(other, line, horizon))
            wanted = other->now;
        else if (state == TASK_PAUSED && other->is_close && line->running < world->host_cores)
            wanted = need_of(other);
        if (wanted > task->now)
            limit = sf_min(limit, wanted);
    }
    return limit;
}

static uint64_t limit_of(const struct task *task, const struct line *line, uint64_t horizon)
{
    uint64_t limit = sf_min(horizon, sf_add(task->now, LONGEST_STEP));
    if (line->has_queue)
        limit = sf_min(limit, task->slice_end);
    if (line->count > 1)
        limit = sf_min(limit, sf_add(task->now, step_of(task)));
    /* One that traps all the time will most likely tell its time sooner than a tick could. */
    if (line->count > 1 && task->short_runs >= CHATTY_RUNS)
        return sf_min(limit, sf_add(task->now, CHATTY_STEP));
    return find_wanted(task, line, horizon, limit);
}

static struct task *find_earliest_ready(const struct line *line, uint64_t horizon)
{
    struct task *earliest = NULL;
    FOR_EACH_TASK (task) {
        if (task->state == TASK_PAUSED && (!earliest || task->now < earliest->now) &&
            !must_be_first(task, line, horizon) &&
            need_of(task) <= (task == line->first ? line->second : line->first->now))
            earliest = task;
    }
    return earliest;
}

static void let_run(void)
{
    struct line line = survey();
    if (!line.first)
        return;
    const uint64_t horizon = events_horizon();
    for (struct task *task;
         line.running < world->host_cores && (task = find_earliest_ready(&line, horizon));
         line.running++) {
        world->starts++;
        task->is_armed = task->is_close = false;
        task_set_state(task, TASK_RUNNING);
    }
    FOR_EACH_TASK (task) {
        if (task->state != TASK_RUNNING)
            continue;
        const uint64_t limit = limit_of(task, &line, horizon);
        task->may_overrun = sf_add(limit, 2 * SLACK) < horizon && lead_of(task) > SPINNING_LEAD;
        if (!task->is_armed) {
            task->limit = limit;
        } else if (sf_add(limit, world->costs.tick) < task->limit) {
            task->limit = 0;
            task_poke(task);
        }
    }
}

void schedule(void)
{
    if (world->has_failed) {
        ring_supervisor();
        return;
    }
    while (world->speaker == NOBODY && world->living > 0 && take_step())
        continue;
    let_run();
}
