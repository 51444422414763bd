#include "native/accelerator.h"

#include "native/world/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <unistd.h>

#define TICKS SPECFORK_PLUGIN_TICKS_PER_NS
/* In real time. A scout then tells how far it has got; one that does not is stuck. */
#define LONGEST_SCOUTING (200 * SF_MS)
#define SCOUT_PATIENCE_MS 5000
#define STEPS_PER_LOOK 1024

struct accelerator accelerators[MAX_DEVICES];

static uint64_t to_ns(uint64_t ticks)
{
    return ticks == SPECFORK_NEVER ? SF_NEVER : ticks / TICKS + (ticks % TICKS != 0);
}

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    struct accelerator *const accelerator = context;
    const struct iovec here = {data, size};
    const struct iovec there = {(void *)address, size};
    accelerator->has_used_memory = true;
    if (is_write && accelerator->is_scout)
        return 0;
    __typeof__(process_vm_readv) *const move = is_write ? process_vm_writev : process_vm_readv;
    ssize_t moved = move(accelerator->owner, &here, 1, &there, 1, 0);
    /* The first thread may have ended. Any other has the same memory. */
    for (int i = 0; moved < 0 && errno == ESRCH && i < world->task_count; i++) {
        const struct task *const task = &world->tasks[i];
        if (task->state != TASK_FREE && task_pid(task) == accelerator->owner)
            moved = move(task->tid, &here, 1, &there, 1, 0);
    }
    if (moved < 0 && errno != EFAULT && accelerator->owner)
        accelerator->dma_error = errno;
    return moved == (ssize_t)size ? 0 : -EFAULT;
}

static void interrupt(void *context, struct specfork_port *port, int level, uint64_t when)
{
    struct accelerator *const accelerator = context;
    (void)port;
    if (level) {
        accelerator->raised++;
        accelerator->raised_at = to_ns(when);
    }
}

struct specfork_accel_options accelerator_platform(struct accelerator *accelerator)
{
    return (struct specfork_accel_options){sizeof(struct specfork_accel_options), "lazy",
                                           .transfer = transfer, .interrupt = interrupt,
                                           .context = accelerator};
}

static uint64_t next_of(const struct accelerator *accelerator)
{
    return to_ns(accelerator->next(accelerator->accel));
}

static uint64_t slot_of(uint64_t time)
{
    return time / DMA_SLOT + (time % DMA_SLOT != 0);
}

uint64_t accelerator_due(const struct accelerator *accelerator)
{
    const struct forecast *const forecast = &accelerator->forecast;
    const uint64_t next = next_of(accelerator);
    if (next >= forecast->until)
        return next;
    for (uint64_t slot = slot_of(next);
         slot * DMA_SLOT < forecast->until && slot - forecast->first_slot < FORECAST_SLOTS;
         slot++) {
        if (forecast->has_dma[slot - forecast->first_slot])
            return slot * DMA_SLOT;
    }
    return forecast->until;
}

void accelerator_end_job(struct accelerator *accelerator, uint64_t time)
{
    if (!accelerator->is_busy)
        return;
    accelerator->is_busy = false;
    accelerator->busy += sf_sub(time, accelerator->busy_since);
    if (!world->is_traced || time <= accelerator->busy_since)
        return;
    world_lock(world->supervisor);
    world_record(&(struct record){RECORD_DEVICE, .tid = (int)(accelerator - accelerators),
                                  .from = accelerator->busy_since, .until = time});
    world_unlock();
}

void accelerator_note_change(struct accelerator *accelerator, uint64_t time)
{
    accelerator->forecast.until = 0;
    accelerator->changed = time;
    if (next_of(accelerator) == SF_NEVER) {
        accelerator_end_job(accelerator, time);
    } else if (!accelerator->is_busy) {
        accelerator->is_busy = true;
        accelerator->busy_since = time;
    }
}

static void step_to(struct accelerator *accelerator, uint64_t time)
{
    accelerator->has_failed |= accelerator->advance(accelerator->accel, time * TICKS) != 0;
    accelerator->now = sf_max(accelerator->now, time);
}

void accelerator_catch_up(struct accelerator *accelerator, uint64_t time)
{
    for (uint64_t next; (next = next_of(accelerator)) <= time;) {
        const uint64_t raised = accelerator->raised;
        step_to(accelerator, next);
        if (accelerator->raised != raised || next_of(accelerator) == SF_NEVER)
            accelerator_note_change(accelerator, next);
    }
    if (accelerator->forecast.until <= time)
        accelerator->forecast.until = 0;
}

int accelerator_access(struct accelerator *accelerator, uint64_t time, uint64_t offset, size_t size,
                       uint64_t *value, bool is_write)
{
    time = sf_max(time, accelerator->now);
    accelerator_catch_up(accelerator, time);
    const uint64_t next = next_of(accelerator);
    const int result =
        accelerator->access(accelerator->port, time * TICKS, offset, size, value, is_write);
    step_to(accelerator, time);
    accelerator->accesses++;
    if (is_write || next_of(accelerator) != next)
        accelerator_note_change(accelerator, time);
    return result;
}

/* It must leave no trace: the device's own files are closed, and its writes are dropped. */
static _Noreturn void scout(struct accelerator *accelerator, int fd)
{
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)dup2(fd, STDIN_FILENO);
    closefrom(STDIN_FILENO + 1);
    accelerator->is_scout = true;
    struct forecast forecast = {.first_slot = slot_of(next_of(accelerator))};
    const uint64_t deadline = real_clock(CLOCK_MONOTONIC) + LONGEST_SCOUTING;
    for (uint64_t next, steps = 1;
         !accelerator->raised && (next = next_of(accelerator)) != SF_NEVER &&
         (steps % STEPS_PER_LOOK || real_clock(CLOCK_MONOTONIC) < deadline);
         steps++) {
        const uint64_t slot = slot_of(next) - forecast.first_slot;
        forecast.until = next;
        if (slot >= FORECAST_SLOTS)
            break;
        accelerator->has_used_memory = false;
        step_to(accelerator, next);
        forecast.has_dma[slot] |= accelerator->has_used_memory;
    }
    _Static_assert(sizeof forecast <= PIPE_BUF, "it must arrive in one piece");
    (void)!write(STDIN_FILENO, &forecast, sizeof forecast);
    _exit(0);
}

void accelerator_forecast(struct accelerator *accelerator)
{
    int ends[2];
    if (accelerator->is_unforeseeable || pipe2(ends, O_CLOEXEC) != 0)
        return;
    const int pid = fork();
    if (pid == 0)
        scout(accelerator, ends[1]);
    (void)close(ends[1]);
    const bool has_ended = poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, SCOUT_PATIENCE_MS) > 0;
    if (!has_ended && pid > 0)
        (void)kill(pid, SIGKILL);
    accelerator->is_unforeseeable =
        !has_ended || read(ends[0], &accelerator->forecast, sizeof accelerator->forecast) <= 0;
    (void)close(ends[0]);
}
