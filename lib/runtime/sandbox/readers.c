#include "runtime/sandbox/readers.h"

#include "base/ticks.h"
#include "base/units.h"
#include "host/local.h"

#include <poll.h>

#define SIGNAL_CHECK_INTERVAL (5 * SF_MS)
#define FIRST_PATIENCE SF_SECOND
#define MOST_QUARTERINGS 4
#define MAX_READERS 16

static SF_LOCAL struct reader {
    int fd;
    unsigned stops; /* in a row: one that never reads soon costs no more waiting */
    /* In this burst. */
    bool has_output;
    uint64_t waited_ns;
} readers[MAX_READERS];

/* A descriptor takes the place of another with the same low bits, which only costs a wait. */
static struct reader *reader_of(int fd)
{
    struct reader *const reader = &readers[fd % MAX_READERS];
    if (reader->fd != fd)
        *reader = (struct reader){.fd = fd};
    return reader;
}

static bool await_room_for(int fd, sf_urgency is_urgent, uint64_t longest_ns)
{
    /* Counted in naps, so that Ctrl-Z does not use the time up. */
    for (uint64_t nap = 0, waited = 0; !sf_poll(fd, POLLOUT, nap); nap = SIGNAL_CHECK_INTERVAL) {
        waited += nap;
        if ((is_urgent && is_urgent()) || waited >= longest_ns)
            return false;
    }
    return true;
}

bool sf_readers_await_room(int fd, sf_urgency is_urgent)
{
    return await_room_for(fd, is_urgent, SF_NEVER);
}

bool sf_readers_await_progress(int fd, sf_urgency is_urgent)
{
    struct reader *const reader = reader_of(fd);
    const uint64_t began = sf_clock_ns();
    const bool has_room = await_room_for(
        fd, is_urgent, FIRST_PATIENCE >> 2 * sf_min(reader->stops, MOST_QUARTERINGS));
    reader->waited_ns = has_room ? reader->waited_ns + sf_clock_ns() - began : 0;
    reader->stops = has_room ? 0 : reader->stops + 1;
    return has_room;
}

void sf_readers_note_output(int fd)
{
    reader_of(fd)->has_output = true;
}

/* No call tells how full a terminal is. In as long again, its reader takes as much again. */
void sf_readers_let_catch_up(sf_urgency is_urgent)
{
    for (struct reader *reader = readers; reader < readers + MAX_READERS; reader++) {
        if (reader->has_output && !sf_poll(reader->fd, POLLOUT, 0))
            (void)sf_readers_await_progress(reader->fd, is_urgent);
        if (reader->waited_ns > 0)
            (void)await_room_for(-1, is_urgent, sf_min(reader->waited_ns, FIRST_PATIENCE));
        reader->has_output = false;
        reader->waited_ns = 0;
    }
}

bool sf_readers_have_stopped(int fd)
{
    return reader_of(fd)->stops > 0 && !sf_poll(fd, POLLOUT, 0);
}
