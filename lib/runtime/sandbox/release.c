#include "runtime/sandbox/release.h"

#include "base/ticks.h"
#include "host/move.h"
#include "runtime/sandbox/readers.h"
#include "runtime/sandbox/skipping.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* There may be room, but not for this write. */
#define MOST_ATTEMPTS 1000

/* The simulator is about to cause the same signal itself. */
static void take_back_signal(long error)
{
    const struct timespec no_wait = {0, 0};
    const sf_signals raised = SF_SIGNAL(error == -EPIPE ? SIGPIPE : SIGXFSZ);
    if (error == -EPIPE || error == -EFBIG)
        sf_syscall(SYS_rt_sigtimedwait, &raised, NULL, &no_wait, sizeof raised);
}

static uint64_t write_out(const struct sf_effect *effect, sf_urgency is_urgent, long *error)
{
    const int fd = (int)effect->args[0];
    const bool may_block =
        is_urgent && effect->blocks && effect->kind != SF_REGULAR && effect->kind != SF_SINK;
    const uint64_t largest = may_block && effect->kind != SF_SOCKET ? PIPE_BUF : effect->length;
    uint64_t done = 0;
    unsigned attempts = 0;
    while (done < effect->length && (!may_block || sf_readers_await_room(fd, is_urgent))) {
        const long last = effect->args[3] + (effect->number == SYS_pwrite64 ? (long)done : 0);
        const long result = sf_syscall(effect->number, fd, (const char *)(effect + 1) + done,
                                       sf_min(largest, effect->length - done), last);
        if (result == -EAGAIN && !effect->blocks && attempts++ < MOST_ATTEMPTS &&
            sf_readers_await_progress(fd, is_urgent))
            continue;
        attempts = 0;
        if (result <= 0) {
            take_back_signal(result);
            *error = result;
            break;
        }
        done += (uint64_t)result;
    }
    return done;
}

/* Moves offsets back over the records before `end`: first forwards, so that none goes below 0. */
static void rewind_offsets(size_t end)
{
    for (int pass = 0; pass < 2; pass++) {
        for (size_t at = 0; at < end; at += sf_effect_size(sf_held_at(at))) {
            const struct sf_effect *const effect = sf_held_at(at);
            long moved = effect->number == SYS_lseek ? effect->args[1] : 0;
            if (effect->number == SYS_write)
                moved = (long)effect->length;
            if (pass == 0 ? moved < 0 : moved > 0)
                sf_syscall(SYS_lseek, effect->args[0], -moved, SEEK_CUR);
        }
    }
}

static char *replaced_bytes(struct sf_effect *effect)
{
    return (char *)effect + (sizeof *effect + sf_effect_size(effect)) / 2;
}

/* The record's unused fields keep the file's size, and the undoable record before it. */
static bool keep_replaced(struct sf_effect *effect, struct sf_effect **last)
{
    struct stat status = {0};
    const long fd = effect->args[0];
    effect->result =
        sf_syscall(SYS_pread64, fd, replaced_bytes(effect), effect->length, effect->place.offset);
    const bool grows = effect->result != (long)effect->length;
    if (effect->result < 0 || (grows && sf_syscall(SYS_fstat, fd, &status) != 0))
        return false;
    effect->args[1] = grows ? status.st_size : -1;
    effect->args[2] = (long)*last;
    *last = effect;
    return true;
}

static void put_back_replaced(struct sf_effect *effect)
{
    for (; effect; effect = (struct sf_effect *)effect->args[2]) {
        sf_syscall(SYS_pwrite64, effect->args[0], replaced_bytes(effect), effect->result,
                   effect->place.offset);
        if (effect->args[1] >= 0)
            sf_syscall(SYS_ftruncate, effect->args[0], effect->args[1]);
    }
}

static bool release(struct sf_effect *effect, struct sf_effect **undoable, sf_urgency is_urgent,
                    long *error)
{
    const int fd = (int)effect->args[0];
    if (effect->number == SYS_lseek)
        sf_syscall(SYS_lseek, fd, effect->args[1], SEEK_CUR);
    if (sf_effect_is_sync(effect))
        return (*error = sf_syscall(effect->number, fd)) == 0;
    if (effect->place.is_undoable && !keep_replaced(effect, undoable))
        return false;
    const uint64_t done = write_out(effect, is_urgent, error);
    if (done > 0)
        sf_skipping_count(fd, done, effect->place.is_undoable);
    if (done < effect->length && effect->number == SYS_write)
        sf_syscall(SYS_lseek, fd, -(long)done, SEEK_CUR);
    if (done > 0 && !effect->blocks)
        sf_readers_note_output(fd);
    return done == effect->length;
}

/* The kernel keeps such an error until it has told one caller. */
static bool is_told_once(const struct sf_effect *effect, long error)
{
    return sf_effect_is_sync(effect) ||
           (effect->kind == SF_SOCKET && error != -EPIPE && error != -EAGAIN && error != -EINTR);
}

const struct sf_effect *sf_release_output(size_t size, sf_urgency is_urgent)
{
    struct sf_effect *undoable = NULL;
    sf_skipping_reset();
    for (size_t at = 0; at < size; at += sf_effect_size(sf_held_at(at))) {
        struct sf_effect *const effect = sf_held_at(at);
        long error = 0;
        if (release(effect, &undoable, is_urgent, &error))
            continue;
        put_back_replaced(undoable);
        rewind_offsets(at);
        sf_skipping_note_failure((int)effect->args[0], is_told_once(effect, error) ? error : 0,
                                 sf_effect_is_sync(effect));
        return effect;
    }
    sf_skipping_reset();
    sf_readers_let_catch_up(is_urgent);
    return NULL;
}

/* Both processes began with the same layout, so the address that one got is free in the other. */
static bool repeat_memory_call(const struct sf_effect *effect)
{
    const long *const args = effect->args;
    if (effect->number == SYS_mremap)
        return sf_move_mapping(args[0], args[1], args[2], effect->result);
    if (effect->number == SYS_mmap)
        return sf_syscall(SYS_mmap, effect->result, args[1], args[2],
                          (args[3] | MAP_FIXED) & ~(MAP_FIXED_NOREPLACE | MAP_POPULATE), -1,
                          0) == effect->result;
    return sf_syscall(effect->number, args[0], args[1], args[2]) == effect->result;
}

bool sf_release_memory_calls(size_t size)
{
    for (size_t at = 0; at < size; at += sf_effect_size(sf_held_at(at))) {
        const struct sf_effect *const effect = sf_held_at(at);
        if (sf_effect_is_on_memory(effect) && !repeat_memory_call(effect))
            return false;
    }
    return true;
}
