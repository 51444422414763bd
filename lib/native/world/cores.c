#include "native/world/cores.h"

#include "native/world/lock.h"

uint64_t (*cores_rank)(const struct specfork_thread *thread);

static uint64_t rank_of(const struct task *task)
{
    if (world->policy == POLICY_FIFO)
        return task->has_core ? 0 : task->since;
    if (world->policy == POLICY_FAIR || !cores_rank)
        return task->share;
    return cores_rank(&(struct specfork_thread){sizeof(struct specfork_thread), task->tid,
                                                task->nice, task->has_core, task->since, task->busy,
                                                task->share});
}

/* Of equals, the one that has waited longest. */
static struct task *find_best_queued(void)
{
    struct task *best = NULL;
    uint64_t best_rank = 0;
    FOR_EACH_TASK (task) {
        if (task->state != TASK_QUEUED)
            continue;
        const uint64_t rank = rank_of(task);
        if (!best || rank < best_rank || (rank == best_rank && task->since < best->since)) {
            best = task;
            best_rank = rank;
        }
    }
    return best;
}

static void give_core(struct task *task, uint64_t time)
{
    if (task->state == TASK_QUEUED) {
        task->now = sf_max(task->now, time);
        task->queued += task->now - task->since;
        world_record_span(RECORD_QUEUED, task, task->since);
    }
    task->has_core = true;
    task->since = task->now;
    task->slice_end = sf_add(task->now, world->slice);
    world->busy_cores++;
    task_set_state(task, TASK_PAUSED);
}

static void enqueue(struct task *task)
{
    task->since = task->now;
    task_set_state(task, TASK_QUEUED);
}

/* One that wakes up may take the core of the worst that runs, before that one's slice is over. */
static void challenge(const struct task *newcomer)
{
    struct task *worst = NULL;
    uint64_t worst_rank = rank_of(newcomer);
    FOR_EACH_TASK (task) {
        if (task->state != TASK_FREE && task->has_core && task->slice_end > newcomer->now &&
            rank_of(task) > worst_rank) {
            worst = task;
            worst_rank = rank_of(task);
        }
    }
    if (worst)
        worst->slice_end = newcomer->now;
}

void cores_admit(struct task *task, uint64_t time)
{
    task->now = sf_max(task->now, time);
    task->share = sf_max(task->share, sf_sub(world->least_share, world->slice));
    if (world->busy_cores < world->cores) {
        give_core(task, task->now);
        return;
    }
    enqueue(task);
    challenge(task);
}

static void take_core(struct task *task)
{
    world_record_span(RECORD_RUNNING, task, task->since);
    task->has_core = false;
    world->busy_cores--;
}

void cores_release(struct task *task)
{
    if (!task->has_core)
        return;
    take_core(task);
    struct task *const next = find_best_queued();
    if (next)
        give_core(next, task->now);
}

bool cores_preempt(struct task *task)
{
    struct task *const next = find_best_queued();
    task->slice_end = sf_add(task->now, world->slice);
    if (!next || rank_of(next) >= rank_of(task))
        return false;
    take_core(task);
    enqueue(task);
    give_core(next, task->now);
    return true;
}

/* As in Linux, each step of `nice` is a factor of 1.25. */
static uint64_t weigh(uint64_t time, int nice)
{
    for (; nice > 0; nice--)
        time += time / 4;
    for (; nice < 0; nice++)
        time -= time / 5;
    return time;
}

void cores_charge(struct task *task, uint64_t time)
{
    task->now = sf_add(task->now, time);
    task->busy += time;
    task->share += weigh(time, task->nice);
    uint64_t least = task->share;
    FOR_EACH_TASK (other) {
        if (other->state == TASK_QUEUED || (other->state != TASK_FREE && other->has_core))
            least = sf_min(least, other->share);
    }
    world->least_share = sf_max(world->least_share, least);
}
