#include "native/calls/devices.h"

#include "native/agent/turns.h"
#include "native/calls/stand_ins.h"
#include "native/world/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/futex.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>

#define UNMAPPED (-1)
#define SPIN_FOR_ANSWER (100 * SF_US)

static struct sf_span range_of(long address, long size)
{
    return (struct sf_span){(uint64_t)address, sf_page_ceiling((uint64_t)(address + size))};
}

static bool meets_window(struct sf_span range)
{
    for (size_t i = 0; i < self.local->window_count; i++) {
        const struct sf_span *const window = &self.local->windows[i].range;
        if (sf_overlap(*window, range))
            return true;
    }
    return false;
}

static const struct source *find_mapped_device(const struct sf_call *call)
{
    const struct source *const source = call->number == SYS_mmap && !(call->args[3] & MAP_ANONYMOUS)
                                            ? stand_in_find(call->args[4])
                                            : NULL;
    return source && source->device >= 0 ? source : NULL;
}

bool mapping_is_plain(const struct sf_call *call)
{
    if (call->number == SYS_mmap && !(call->args[3] & MAP_FIXED))
        return !find_mapped_device(call);
    return !find_mapped_device(call) && !meets_window(range_of(call->args[0], call->args[1]));
}

static void add_window(struct window window)
{
    if (self.local->window_count == MAX_WINDOWS)
        FAIL("a process has mapped registers more than %d times; unmap some", MAX_WINDOWS);
    self.local->windows[self.local->window_count] = window;
    self.local->window_count++;
}

static void add_part(struct window window, uint64_t from, uint64_t until, int protection)
{
    if (from < until && protection != UNMAPPED)
        add_window((struct window){{from, until}, window.base, window.device, protection});
}

static void change_windows(struct sf_span range, int protection)
{
    struct local *const local = self.local;
    for (size_t i = local->window_count; i-- > 0;) {
        const struct window window = local->windows[i];
        if (!sf_overlap(window.range, range))
            continue;
        local->windows[i] = local->windows[local->window_count - 1];
        local->window_count--;
        add_part(window, window.range.from, range.from, window.protection);
        add_part(window, sf_max(window.range.from, range.from),
                 sf_min(window.range.until, range.until), protection);
        add_part(window, range.until, window.range.until, window.protection);
    }
}

long call_mapping(const struct sf_call *call)
{
    const long *const args = call->args;
    take_turn();
    if (call->number == SYS_mprotect) { /* registers have to trap all the same */
        change_windows(range_of(args[0], args[1]), (int)args[2]);
        return 0;
    }
    const struct source *const source = find_mapped_device(call);
    const long result =
        source
            ? MAKE_CALL(SYS_mmap, args[0], args[1], PROT_NONE,
                        (args[3] & (MAP_FIXED | MAP_FIXED_NOREPLACE)) | MAP_PRIVATE | MAP_ANONYMOUS,
                        -1)
            : pass_on(call);
    if (result < 0)
        return result;
    const struct sf_span range = range_of(call->number == SYS_mmap ? result : args[0], args[1]);
    change_windows(range, UNMAPPED);
    if (source)
        add_window(
            (struct window){range, range.from - (uint64_t)args[5], source->device, (int)args[2]});
    return result;
}

long device_fcntl(const struct sf_call *call, struct source *source)
{
    const long fd = call->args[0];
    take_turn();
    const long result = pass_on(call);
    if (result < 0 || (int)call->args[1] == F_GETFL)
        return result < 0 || !source->is_async ? result : result | O_ASYNC;
    if ((int)call->args[1] == F_SETFL)
        source->is_async = call->args[2] & O_ASYNC;
    struct f_owner_ex owner = {0};
    sf_syscall(SYS_fcntl, fd, F_GETOWN_EX, &owner);
    const int signal = (int)sf_syscall(SYS_fcntl, fd, F_GETSIG);
    struct device *const device = &world->devices[source->device];
    lock();
    if (source->is_async && owner.pid != 0) {
        device->listener =
            (struct target){self.local->process, owner.type == F_OWNER_TID ? owner.pid : 0,
                            signal ? signal : SIGIO};
        device->listener_fd = (int)fd;
    } else if (device->listener.process == self.local->process && device->listener_fd == (int)fd) {
        device->listener.signal = 0;
    }
    world_unlock();
    return result;
}

const struct window *device_window_at(uint64_t address, bool is_write)
{
    for (size_t i = 0; i < self.local->window_count; i++) {
        const struct window *const window = &self.local->windows[i];
        if (address >= window->range.from && address < window->range.until)
            return window->protection & (is_write ? PROT_WRITE : PROT_READ | PROT_WRITE) ? window
                                                                                         : NULL;
    }
    return NULL;
}

static void ask_supervisor(const struct window *window)
{
    const struct timespec patience = sf_timespec_of(LONGEST_SLEEP);
    lock();
    world->request.device = window->device;
    world->request.pid = self.local->pid;
    world->request.time = self.task->now;
    world->request.base = window->base;
    world->has_request = true;
    ring_supervisor();
    world_unlock();
    const uint64_t end = cycles_now() + ns_to_cycles(world->host_cores > 1 ? SPIN_FOR_ANSWER : 0);
    while (world->has_request && cycles_now() < end)
        __builtin_ia32_pause();
    while (world->has_request) {
        if (sf_syscall(SYS_futex, &world->has_request, FUTEX_WAIT, true, &patience) == -ETIMEDOUT)
            require_supervisor();
    }
    stopwatch_break(&self.watch);
    *(self.factor ? &self.unpublished : &self.outside) += world->request.took;
}

/* The next page may not be there. */
static void copy_code(uint8_t *code, uint64_t address)
{
    const size_t near = sf_min(LONGEST_INSTRUCTION, sf_page_ceiling(address + 1) - address);
    memset(code, 0, LONGEST_INSTRUCTION);
    memcpy(code, (const void *)address, near);
    if (near < LONGEST_INSTRUCTION)
        sf_syscall(SYS_process_vm_readv, self.task->tid,
                   (&(struct iovec){code + near, LONGEST_INSTRUCTION - near}), 1,
                   (&(struct iovec){(void *)(address + near), LONGEST_INSTRUCTION - near}), 1, 0);
}

void device_complete_instruction(const struct window *window, uint64_t fault, ucontext_t *context)
{
    struct request *const request = &world->request;
    greg_t *const registers = context->uc_mcontext.gregs;
    const struct window own = *window;
    take_turn();
    request->is_instruction = true;
    request->fault = fault;
    copy_code(request->code, (uint64_t)registers[REG_RIP]);
    memcpy(request->registers, registers, sizeof(gregset_t));
    ask_supervisor(&own);
    memcpy(registers, request->registers, sizeof(gregset_t));
}

static const struct window *window_of(const struct specfork_access *access)
{
    return device_window_at((uintptr_t)access->address, access->is_write);
}

void device_tick(struct specfork_access *accesses, size_t count)
{
    if (count > SPECFORK_MAX_ACCESSES)
        FAIL("specfork_tick() was given %zu accesses; give it at most %d", count,
             SPECFORK_MAX_ACCESSES);
    take_turn();
    for (size_t done = 0; done < count;) {
        const struct window *const window = window_of(&accesses[done]);
        if (!window)
            FAIL("specfork_tick() was given the address %#" PRIxPTR
                 ", where no register lies; give only addresses in a device's mapping, and store "
                 "only where it is writable",
                 (uintptr_t)accesses[done].address);
        size_t run = 1;
        while (done + run < count && window_of(&accesses[done + run]) == window)
            run++;
        world->request.is_instruction = false;
        world->request.count = run;
        memcpy(world->request.accesses, accesses + done, run * sizeof *accesses);
        ask_supervisor(window);
        for (size_t i = 0; i < run; i++, done++) {
            if (!accesses[done].is_write)
                accesses[done].value = world->request.accesses[i].value;
        }
    }
}
