#include "verify/feed.h"

#include "io/memory_file.h"
#include "io/status.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

static struct {
    int record; /* all that was read from the pipe so far; 0 before the first run */
    off_t size;
    bool at_end;
} input;

static void stop_writing(struct feed *feed)
{
    if (feed->writing_end >= 0) {
        event_free(feed->readable);
        event_free(feed->writable);
        (void)close(feed->writing_end);
    }
    feed->writing_end = -1;
}

/* Of two runs that wait for the same input, the second finds that it has been read. */
static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct feed *const feed = context;
    if (feed->sent == input.size && !input.at_end) {
        char block[1 << 16];
        const ssize_t length = read(fd, block, sizeof block);
        input.at_end = length == 0 || (length < 0 && errno != EAGAIN);
        if (length > 0 && write(input.record, block, (size_t)length) != length)
            err(STATUS_FAILED, "cannot keep standard input for the next run");
        input.size += length > 0 ? length : 0;
    }
    (void)event_add(feed->writable, NULL);
}

static void on_writable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct feed *const feed = context;
    char block[PIPE_BUF];
    const ssize_t length = pread(input.record, block, sizeof block, feed->sent);
    if (length > 0 && write(fd, block, (size_t)length) == length) {
        feed->sent += length;
        (void)event_add(feed->writable, NULL);
    } else if (length == 0 && !input.at_end) {
        (void)event_add(feed->readable, NULL);
    } else {
        stop_writing(feed);
    }
}

static void begin_pipe(struct feed *feed, struct event_base *base)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        err(STATUS_FAILED, "cannot make a pipe");
    if (!input.record)
        input.record = new_memory_file();
    *feed = (struct feed){ends[0], ends[1], 0,
                          event_new(base, STDIN_FILENO, EV_READ, on_readable, feed),
                          event_new(base, ends[1], EV_WRITE, on_writable, feed)};
    (void)event_add(feed->writable, NULL);
}

/* With an offset of its own. One that this process may read but not open is copied. */
static int reopen_file(void)
{
    int fd = open("/proc/self/fd/0", O_RDONLY | O_CLOEXEC);
    if (fd < 0 && !copy_contents(STDIN_FILENO, fd = new_memory_file()))
        err(STATUS_FAILED, "cannot read standard input");
    (void)lseek(fd, lseek(STDIN_FILENO, 0, SEEK_CUR), SEEK_SET);
    return fd;
}

/* What is typed at a terminal could not be typed the same way each time. */
void feed_begin(struct feed *feed, struct event_base *base)
{
    struct stat status = {0};
    (void)fstat(STDIN_FILENO, &status);
    *feed = (struct feed){.writing_end = -1};
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))
        begin_pipe(feed, base);
    else if (S_ISREG(status.st_mode))
        feed->reading_end = reopen_file();
    else
        feed->reading_end = open("/dev/null", O_RDONLY | O_CLOEXEC);
}

/* The reading end stayed open until now, so that writing never raised SIGPIPE. */
void feed_end(struct feed *feed)
{
    stop_writing(feed);
    (void)close(feed->reading_end);
}
