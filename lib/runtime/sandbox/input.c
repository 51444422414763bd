#include "runtime/sandbox/input.h"

#include "host/signal_view.h"
#include "runtime/sandbox/peers.h"
#include "runtime/sandbox/polling.h"
#include "runtime/sandbox/sleep.h"
#include "runtime/sandbox/state.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

/* More than this in one quantum, and it may be waiting for a reply. */
#define MOST_POLLS 4096

static struct {
    uint64_t number;
    uint64_t polls;
} quantum;

static bool may_answer_for(int fd, struct sf_description *file, short events)
{
    if (file->kind == SF_REGULAR)
        return !file->opened_here;
    /* It may be a signalfd, or an epoll set with one, and those show each process its own signals.
     */
    if (file->kind == SF_OTHER && sf_view_mask() != 0)
        return false;
    /* A copy with threads has let go of these. */
    if (sf_sandbox->settings.threaded && fd > STDERR_FILENO)
        return false;
    if ((events & POLLOUT) && file->is_written && file->kind != SF_SINK)
        return false;
    return !(events & ~(POLLOUT | POLLWRNORM | POLLWRBAND | POLLERR)) || !sf_peers_may_feed(file);
}

static const struct sf_readiness *look(int fd, short events)
{
    struct sf_description *const file = sf_descriptors_find(fd);
    if (!file || !may_answer_for(fd, file, events))
        return NULL;
    struct sf_readiness *readiness = sf_readiness_find(fd);
    if (!readiness)
        readiness = sf_readiness_add(fd);
    if (!readiness || (readiness->events & POLLNVAL))
        return NULL;
    if (!(events & ~readiness->asked))
        return readiness;
    readiness->asked = (short)(readiness->asked | events);
    return sf_readiness_still_holds(readiness) ? readiness : NULL;
}

static bool blocks(int fd)
{
    return !(sf_descriptors_find(fd)->flags & O_NONBLOCK);
}

static bool wait_here(uint64_t nanoseconds)
{
    return sf_sleep_here(nanoseconds) && !sf_peers_may_have_replied();
}

long sf_input_poll(const struct sf_call *call)
{
    static const struct sf_poller poller = {look, blocks, wait_here};
    if (!sf_sandbox->settings.position || !sf_sandbox_is_main_thread())
        return SF_REFUSED;
    const uint64_t number = sf_sandbox->settings.position().call;
    quantum.polls = number == quantum.number ? quantum.polls + 1 : 0;
    quantum.number = number;
    if (sf_peers_may_have_replied() || (quantum.polls > MOST_POLLS && sf_peers_have_output()) ||
        sf_readiness_has_changed())
        return SF_REFUSED;
    return sf_polling_answer(call, &poller);
}
