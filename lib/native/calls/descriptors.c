#include "native/calls/descriptors.h"

#include "host/proc.h"
#include "native/agent/turns.h"
#include "native/calls/peers.h"
#include "native/calls/stand_ins.h"
#include "native/world/lock.h"
#include "native/world/tasks.h"

#include <errno.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>

#define MEMORY_DEVICES 1 /* /dev/null and the like */
#define ONLY_SET_CLOEXEC 4
#define CONNECTING_AGAIN (4 * SF_SECOND) /* TCP has tried twice more by then */
#define ANY_DESCRIPTOR (TOPIC_PIPES | TOPIC_DESCRIPTORS | TOPIC_LOCKS)

bool is_nameless_pipe(long fd)
{
    struct statfs system = {0};
    sf_syscall(SYS_fstatfs, fd, &system);
    return system.f_type == PIPEFS_MAGIC;
}

static enum reach reach_of_pipe(long fd, uint64_t inode)
{
    for (size_t i = 0; i < MAX_INHERITED && world->inherited[i]; i++) {
        if (world->inherited[i] == inode)
            return REACH_OUTSIDE;
    }
    return is_nameless_pipe(fd) ? REACH_INSIDE : REACH_OPEN;
}

static struct descriptor classify_nameless(long fd)
{
    char name[32] = "";
    sf_syscall(SYS_readlink, sf_alias_of((int)fd).text, name, sizeof name - 1);
    if (strcmp(name, "anon_inode:[eventpoll]") == 0)
        return (struct descriptor){KIND_EPOLL, REACH_INSIDE, PIPE_TOPICS};
    if (strcmp(name, "anon_inode:[signalfd]") == 0)
        return (struct descriptor){KIND_SIGNALS, REACH_OPEN, PIPE_TOPICS};
    const bool is_inside = strcmp(name, "anon_inode:[eventfd]") == 0;
    return (struct descriptor){KIND_OTHER, is_inside ? REACH_INSIDE : REACH_OPEN, PIPE_TOPICS};
}

static struct descriptor classify(long fd)
{
    struct stat status;
    if (sf_syscall(SYS_fstat, fd, &status) != 0)
        return (struct descriptor){KIND_UNKNOWN, REACH_INSIDE, PIPE_TOPICS};
    switch (status.st_mode & S_IFMT) {
    case 0: return classify_nameless(fd);
    case S_IFIFO:
        return (struct descriptor){KIND_PIPE, (uint8_t)reach_of_pipe(fd, status.st_ino),
                                   (uint8_t)(status.st_ino % PIPE_TOPICS)};
    case S_IFSOCK: return (struct descriptor){KIND_SOCKET, (uint8_t)peers_reach(fd), PIPE_TOPICS};
    case S_IFCHR:
        if (major(status.st_rdev) != MEMORY_DEVICES)
            return (struct descriptor){KIND_TERMINAL, REACH_OUTSIDE, PIPE_TOPICS};
        break;
    default: break;
    }
    /* Some kernels call an eventfd a regular file. */
    if (status.st_size == 0 && major(status.st_dev) == 0) {
        struct statfs system = {0};
        sf_syscall(SYS_fstatfs, fd, &system);
        if (system.f_type == ANON_INODE_FS_MAGIC)
            return classify_nameless(fd);
    }
    return (struct descriptor){KIND_FILE, REACH_INSIDE, PIPE_TOPICS};
}

bool descriptor_is_known_file(long fd)
{
    return (unsigned)fd < KNOWN_DESCRIPTORS && self.local->descriptors[(int)fd].kind == KIND_FILE;
}

struct descriptor descriptor_of(long fd)
{
    struct descriptor unkept = {0};
    struct descriptor *const known =
        (unsigned)fd < KNOWN_DESCRIPTORS ? &self.local->descriptors[(int)fd] : &unkept;
    struct descriptor descriptor = *known;
    if (descriptor.kind == KIND_UNKNOWN)
        *known = descriptor = classify((int)fd);
    if (descriptor.kind == KIND_UNKNOWN)
        descriptor.kind = KIND_FILE;
    return descriptor;
}

/* Of all the process's sets together. A member may have been connected since it was added. */
static enum reach reach_of_epoll(void)
{
    enum reach reach = self.local->least_epoll_reach;
    for (long fd = 0; fd < KNOWN_DESCRIPTORS; fd++) {
        if (self.local->epoll_sets[fd] > 0)
            reach = (enum reach)sf_max(reach, descriptor_of(fd).reach);
    }
    return reach;
}

void descriptors_prepare(struct wait *wait)
{
    take_turn();
    wait->next_look = stand_ins_update();
}

/* One that is away tells nobody what it does to a descriptor. */
static bool is_anyone_away(void)
{
    FOR_EACH_TASK (task) {
        if (task->state == TASK_AWAY)
            return true;
    }
    return false;
}

long descriptors_await(struct wait *wait)
{
    wait->topics = 0;
    wait->reach = is_anyone_away() ? REACH_OPEN : REACH_INSIDE;
    for (size_t i = 0; i < wait->fd_count; i++) {
        if (wait->fds[i].fd < 0)
            continue;
        const struct descriptor descriptor = descriptor_of(wait->fds[i].fd);
        wait->topics |= descriptor_topic(descriptor);
        wait->reach = (enum reach)sf_max(
            wait->reach, descriptor.kind == KIND_EPOLL ? reach_of_epoll() : descriptor.reach);
    }
    if (!(wait->topics & TOPIC_DESCRIPTORS))
        wait->next_look = SF_NEVER;
    if (!wait->topics && wait->deadline == SF_NEVER)
        wait->reach = signal_reach();
    return NOT_YET;
}

static void forget(unsigned first, unsigned last)
{
    for (unsigned fd = first; fd <= last && fd < KNOWN_DESCRIPTORS; fd++) {
        struct descriptor *const descriptor = &self.local->descriptors[fd];
        /* What is no socket was inherited, and its other copies keep it in the sets. */
        if (self.local->epoll_sets[fd] > 0 && descriptor->reach == REACH_OUTSIDE &&
            descriptor->kind != KIND_SOCKET)
            self.local->least_epoll_reach = REACH_OUTSIDE;
        descriptor->kind = KIND_UNKNOWN;
        self.local->epoll_sets[fd] = 0;
    }
}

/* Another thread may get the number at once, so it is forgotten before as well. */
static long close_with(const struct sf_call *call, unsigned first, unsigned last, uint64_t topics)
{
    if (topics != TOPIC_LOCKS)
        take_turn();
    forget(first, last);
    const long result = pass_on(call);
    forget(first, last);
    if (result >= 0 && topics != TOPIC_LOCKS)
        stand_ins_forget(first, last);
    stir(topics);
    return result;
}

static uint64_t topics_at_close(long fd)
{
    const struct descriptor descriptor = descriptor_of(fd);
    return TOPIC_LOCKS | (descriptor.kind == KIND_FILE ? 0 : descriptor_topic(descriptor));
}

long call_close(const struct sf_call *call)
{
    const unsigned fd = (unsigned)call->args[0];
    return close_with(call, fd, fd, topics_at_close(fd));
}

long call_close_range(const struct sf_call *call)
{
    if (call->args[2] & ONLY_SET_CLOEXEC)
        return pass_on(call);
    return close_with(call, (unsigned)call->args[0], (unsigned)call->args[1], ANY_DESCRIPTOR);
}

long call_dup(const struct sf_call *call)
{
    const long copy = pass_on(call);
    if (copy >= 0)
        stand_in_copy(call->args[0], copy);
    return copy;
}

long call_dup2(const struct sf_call *call)
{
    const unsigned fd = (unsigned)call->args[1];
    if (fd == (unsigned)call->args[0])
        return pass_on(call);
    const long copy = close_with(call, fd, fd, topics_at_close(fd));
    if (copy >= 0)
        stand_in_copy(call->args[0], copy);
    return copy;
}

long call_address(const struct sf_call *call)
{
    const unsigned fd = (unsigned)call->args[0];
    take_turn();
    const long result = pass_on(call);
    if (fd < KNOWN_DESCRIPTORS)
        self.local->descriptors[fd].kind = KIND_UNKNOWN;
    if (result == -EINPROGRESS && !sf_poll((int)fd, POLLOUT, 0))
        await_kernel_timer(CONNECTING_AGAIN);
    peers_note_own_address(fd);
    stir(TOPIC_DESCRIPTORS);
    return result;
}

void descriptor_note_datagram(long fd, const struct msghdr *message)
{
    if (!message->msg_name)
        return;
    peers_note_own_address(fd);
    if (peers_have_destination(message))
        return;
    if ((unsigned)fd < KNOWN_DESCRIPTORS)
        self.local->descriptors[(int)fd].reach = REACH_OUTSIDE;
    else
        await_kernel_timer(CONNECTING_AGAIN);
}

/* A member may outlive its number, as a copy. So the sets stay open to the outside for good. */
long call_epoll_ctl(const struct sf_call *call)
{
    struct local *const local = self.local;
    const unsigned fd = (unsigned)call->args[2];
    const int change = (int)call->args[1] == EPOLL_CTL_ADD ? 1 : -1;
    struct sf_call own = *call;
    struct epoll_event event;
    /* An eventfd can be written, unlike what it stands for. */
    if (stand_in_find(fd) && own.args[3]) {
        event = *(const struct epoll_event *)own.args[3];
        event.events &= ~(uint32_t)(EPOLLOUT | EPOLLWRNORM);
        own.args[3] = (long)&event;
    }
    const long result = call_and_stir(&own, TOPIC_DESCRIPTORS);
    if (result != 0 || (int)call->args[1] == EPOLL_CTL_MOD)
        return result;
    enum reach reach = descriptor_of(fd).reach;
    if (fd < KNOWN_DESCRIPTORS) {
        local->epoll_sets[fd] += change;
        reach = (enum reach)sf_min(reach, REACH_OPEN);
    }
    local->least_epoll_reach = (enum reach)sf_max(local->least_epoll_reach, reach);
    return result;
}
