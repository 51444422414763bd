#include "native/calls/stand_ins.h"

#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/calls/timers.h"
#include "native/world/events.h"
#include "native/world/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>

#define FOR_EACH_STAND_IN(each)                                                                    \
    for (struct stand_in * (each) = self.local->stand_ins;                                         \
         (each) < self.local->stand_ins + self.local->stand_in_count; (each)++)

static void add(long fd, struct source *source)
{
    struct local *const local = self.local;
    if (local->stand_in_count == MAX_STAND_INS)
        FAIL("a process has more than %d descriptors of timers and devices; run it with fewer",
             MAX_STAND_INS);
    local->stand_ins[local->stand_in_count++] = (struct stand_in){(int)fd, source};
}

/* The list changes only in a turn, which no other thread has then. */
long stand_in_open(struct source source, long flags)
{
    take_turn();
    const long page = sf_syscall(SYS_mmap, NULL, sizeof source, PROT_READ | PROT_WRITE,
                                 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    const long fd = page < 0 ? page : MAKE_CALL(SYS_eventfd2, 0, flags & (O_NONBLOCK | O_CLOEXEC));
    if (fd >= 0) {
        *(struct source *)page = source;
        add(fd, (struct source *)page);
    } else if (page >= 0) {
        sf_syscall(SYS_munmap, page, sizeof source);
    }
    return fd;
}

struct source *stand_in_find(long fd)
{
    FOR_EACH_STAND_IN (each) {
        if (each->fd == (int)fd)
            return each->source;
    }
    return NULL;
}

void stand_in_copy(long from, long to)
{
    if (!stand_in_find(from))
        return;
    take_turn();
    add(to, stand_in_find(from));
}

static void let_go(struct source *source, int fd)
{
    if (source->device >= 0) {
        struct device *const device = &world->devices[source->device];
        if (device->listener.process == self.local->process && device->listener_fd == fd)
            device->listener.signal = 0;
    }
    FOR_EACH_STAND_IN (each) {
        if (each->source == source)
            return;
    }
    if (!self.local->is_borrowed)
        sf_syscall(SYS_munmap, source, sizeof *source);
}

void stand_ins_forget(unsigned first, unsigned last)
{
    struct local *const local = self.local;
    for (size_t i = local->stand_in_count; i-- > 0;) {
        const struct stand_in gone = local->stand_ins[i];
        if ((unsigned)gone.fd < first || (unsigned)gone.fd > last)
            continue;
        local->stand_ins[i] = local->stand_ins[local->stand_in_count - 1];
        local->stand_in_count--;
        let_go(gone.source, gone.fd);
    }
}

void stand_ins_note_exec(void)
{
    FOR_EACH_STAND_IN (each) {
        if (each->source->device < 0 && each->source->next != SF_NEVER &&
            sf_syscall(SYS_fcntl, each->fd, F_GETFD) == 0)
            NOTE("a timerfd that is inherited by another program cannot be followed, and will not "
                 "fire there");
    }
}

void stand_ins_note_sending(const struct msghdr *message)
{
    for (struct cmsghdr *part = CMSG_FIRSTHDR(message); part && self.local->stand_in_count > 0;
         part = CMSG_NXTHDR((struct msghdr *)message, part)) {
        if (part->cmsg_level != SOL_SOCKET || part->cmsg_type != SCM_RIGHTS)
            continue;
        for (size_t i = 0; CMSG_LEN((i + 1) * sizeof(int)) <= part->cmsg_len; i++) {
            int fd;
            memcpy(&fd, CMSG_DATA(part) + i * sizeof fd, sizeof fd);
            if (stand_in_find(fd))
                NOTE("a timerfd or device that is sent over a socket cannot be followed, and will "
                     "not become ready there");
        }
    }
}

static uint64_t take_news(struct source *source)
{
    if (source->device < 0)
        return periods_pass(&source->next, source->interval, own_time());
    const uint64_t before = source->interrupts;
    source->interrupts = world->devices[source->device].interrupts;
    return source->interrupts - before;
}

uint64_t stand_ins_update(void)
{
    uint64_t next = SF_NEVER;
    FOR_EACH_STAND_IN (each) {
        struct source *const source = each->source;
        const uint64_t news = take_news(source);
        if (news > 0) {
            sf_syscall(SYS_write, each->fd, &news, sizeof news);
            source->is_unread = true;
        }
        if (source->device < 0 && !source->is_unread)
            next = sf_min(next, source->next);
    }
    return next;
}

long call_timerfd_create(const struct sf_call *call)
{
    const long real = sf_trap_pass(call);
    if (real < 0)
        return real;
    sf_close((int)real);
    return stand_in_open(
        (struct source){.device = -1, .clock = (int)call->args[0], .next = SF_NEVER},
        call->args[1]);
}

static struct source *find_timer(const struct sf_call *call)
{
    take_turn();
    struct source *const source = stand_in_find(call->args[0]);
    return source && source->device < 0 ? source : NULL;
}

long call_timerfd_settime(const struct sf_call *call)
{
    const long *const args = call->args;
    struct source *const source = find_timer(call);
    uint64_t next;
    uint64_t interval;
    if (!source)
        return pass_on(call);
    if (!timers_parse(source->clock, args[1], (const struct itimerspec *)args[2], &next, &interval))
        return -EINVAL;
    if (args[3])
        *(struct itimerspec *)args[3] = timers_get(source->next, source->interval);
    uint64_t unread;
    if (sf_poll((int)args[0], POLLIN, 0))
        sf_syscall(SYS_read, args[0], &unread, sizeof unread);
    source->next = next;
    source->interval = interval;
    source->is_unread = false;
    spend(world->costs.call);
    stir(TOPIC_DESCRIPTORS);
    return 0;
}

long call_timerfd_gettime(const struct sf_call *call)
{
    const struct source *const source = find_timer(call);
    if (!source || !call->args[1])
        return pass_on(call);
    *(struct itimerspec *)call->args[1] = timers_get(source->next, source->interval);
    return 0;
}
