#include "native/devices.h"

#include "native/accelerator.h"
#include "native/instruction.h"
#include "native/world/events.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <errno.h>
#include <inttypes.h>
#include <linux/futex.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

/* The supervisor has other work too, and a device may never rest. */
#define LONGEST_CATCH_UP SF_MS
#define LAST_TIME (UINT64_C(200) * 24 * 3600 * SF_SECOND) /* in picoseconds, it fits 64 bits */

#define NOTE(...) (world_lock(world->supervisor), world_note(__VA_ARGS__), world_unlock())
#define FAIL(...) (world_lock(world->supervisor), world_fail(__VA_ARGS__), world_unlock())

static void signal_listener(struct accelerator *accelerator)
{
    const struct device *const device = accelerator->device;
    const struct target *const listener = &device->listener;
    const int tid = listener->tid ? listener->tid : world->processes[listener->process].pid;
    FOR_EACH_TASK (task) {
        if (task->tid == tid && task_is_on_time_line(task))
            accelerator->lateness =
                sf_max(accelerator->lateness, sf_sub(task->now, accelerator->raised_at));
    }
    siginfo_t info = {.si_code = SI_SIGIO};
    info.si_band = POLLIN | POLLRDNORM;
    info.si_fd = device->listener_fd;
    target_signal(listener, &info, accelerator->raised_at);
}

/* It needs the lock. */
static void publish(struct accelerator *accelerator)
{
    struct device *const device = accelerator->device;
    if (accelerator->dma_error == ESRCH)
        world_fail("a process has ended while '%s' was using its memory; let it wait for the job",
                   device->path);
    if (accelerator->has_failed)
        world_fail("the device '%s' has failed; see its message", device->path);
    if (accelerator->dma_error)
        world_fail("a device cannot reach the program's memory: %s; allow process_vm_readv(2), "
                   "with kernel.yama.ptrace_scope at 0 or 1",
                   strerror(accelerator->dma_error));
    device->due = accelerator_due(accelerator);
    device->grace_until = accelerator->forecast.until ? 0 : accelerator->changed + GRACE;
    for (; accelerator->raised > 0; accelerator->raised--) {
        device->interrupts++;
        if (world->is_traced)
            world_record(&(struct record){RECORD_INTERRUPT, .tid = (int)(device - world->devices),
                                          .from = accelerator->raised_at});
        if (device->listener.signal)
            signal_listener(accelerator);
        tasks_stir(TOPIC_DESCRIPTORS, NOBODY, accelerator->raised_at);
    }
}

/* A thread that one device wakes may use another, so none may pass that time. */
static bool run_to_interrupt(uint64_t until)
{
    for (;;) {
        struct accelerator *first = NULL;
        uint64_t due = until + 1;
        for (int i = 0; i < world->device_count; i++) {
            const uint64_t own = accelerator_due(&accelerators[i]);
            first = own < due ? &accelerators[i] : first;
            due = sf_min(due, own);
        }
        if (!first)
            return false;
        accelerator_catch_up(first, due);
        if (first->raised)
            return true;
    }
}

/* A thread that is about to wait needs no forecast, and neither does one about to use a device. */
static bool has_busy_task(void)
{
    FOR_EACH_TASK (task) {
        if (task->state == TASK_RUNNING || task->state == TASK_PAUSED)
            return true;
    }
    return false;
}

void devices_catch_up(void)
{
    world_lock(world->supervisor);
    uint64_t until = sf_min(schedule_floor(NULL), events_next(false).time);
    until = sf_min(until, world->is_paced ? schedule_paced_now() : world->now + LONGEST_CATCH_UP);
    until = sf_max(until, world->now);
    const bool needs_forecasts = has_busy_task();
    world_unlock();

    const bool has_interrupted = run_to_interrupt(until);
    for (int i = 0; i < world->device_count && needs_forecasts && !has_interrupted; i++) {
        struct accelerator *const accelerator = &accelerators[i];
        if (!accelerator->is_busy || accelerator->forecast.until ||
            until < accelerator->changed + GRACE)
            continue;
        accelerator_forecast(accelerator);
        if (!accelerator->forecast.until)
            accelerator->changed = until;
    }

    world_lock(world->supervisor);
    for (int i = 0; i < world->device_count; i++)
        publish(&accelerators[i]);
    world->speaker = NOBODY;
    schedule();
    world_unlock();
}

struct visit {
    struct accelerator *accelerator;
    int pid;
    uint64_t time;
    uint64_t offset;
};

static bool make_access(void *context, size_t size, uint64_t *value, bool is_write)
{
    struct visit *const visit = context;
    struct accelerator *const accelerator = visit->accelerator;
    accelerator_catch_up(accelerator, visit->time);
    if (is_write && accelerator->is_busy && accelerator->owner && accelerator->owner != visit->pid)
        NOTE(
            "two processes on one busy device cannot be followed: the DMA of '%s' goes to the last "
            "that has written a register",
            accelerator->device->path);
    if (is_write || !accelerator->owner)
        accelerator->owner = visit->pid;
    const int result =
        accelerator_access(accelerator, visit->time, visit->offset, size, value, is_write);
    visit->time += accelerator->access_time;
    if (result != 0 && !accelerator->has_failed)
        FAIL("the device '%s' has refused a %s of %zu bytes at offset %#" PRIx64
             ": %s; check the driver against its registers",
             accelerator->device->path, is_write ? "store" : "load", size, visit->offset,
             strerror(abs(result)));
    return result == 0;
}

static void serve_instruction(struct request *request, struct visit *visit)
{
    visit->offset = request->fault - request->base;
    if (instruction_complete(request->code, sizeof request->code, request->registers, make_access,
                             visit) != UNKNOWN_INSTRUCTION)
        return;
    char *const text = instruction_text(request->code, sizeof request->code);
    FAIL("cannot complete '%s' on the register at offset %#" PRIx64 " of '%s'; use a volatile "
         "integer of up to 8 bytes, and no memcpy()",
         text, visit->offset, visit->accelerator->device->path);
    free(text);
}

static void serve_tick(struct request *request, struct visit *visit)
{
    for (size_t i = 0; i < request->count && !world->has_failed; i++) {
        struct specfork_access *const access = &request->accesses[i];
        const uint32_t size = access->size;
        if (size != 1 && size != 2 && size != 4 && size != 8) {
            FAIL("specfork_tick() was given an access of %u bytes; use 1, 2, 4 or 8", size);
            return;
        }
        const uint64_t mask = UINT64_MAX >> (64 - 8 * size);
        visit->offset = (uintptr_t)access->address - request->base;
        access->value = access->is_write ? access->value & mask : 0;
        (void)make_access(visit, size, &access->value, access->is_write);
        access->value &= mask;
    }
}

void devices_serve_request(void)
{
    struct request *const request = &world->request;
    struct visit visit = {&accelerators[request->device], request->pid, request->time, 0};
    if (visit.time > LAST_TIME)
        FAIL("a device is used after more than 200 days of virtual time; sleep less");
    else if (request->is_instruction)
        serve_instruction(request, &visit);
    else
        serve_tick(request, &visit);
    request->took = visit.time - request->time;

    world_lock(world->supervisor);
    publish(visit.accelerator);
    world->has_request = world->has_failed;
    world_unlock();
    sf_syscall(SYS_futex, &world->has_request, FUTEX_WAKE, 1);
}

void devices_finish(void)
{
    for (int i = 0; i < world->device_count; i++)
        accelerator_end_job(&accelerators[i], world->end);
}
