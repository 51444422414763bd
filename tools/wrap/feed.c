#include "wrap/feed.h"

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
    bool at_end;
    off_t file_start;
    bool has_file_start;
} input;

static struct {
    int reading_end;
    int writing_end;
    off_t sent;
    struct event *readable;
    struct event *writable;
} run = {-1, -1, 0, NULL, NULL};

static void stop_writing(void)
{
    if (run.writing_end >= 0) {
        event_free(run.readable);
        event_free(run.writable);
        (void)close(run.writing_end);
    }
    run.writing_end = -1;
}

static void on_readable(evutil_socket_t fd, short what, void *unused)
{
    (void)what;
    (void)unused;
    char block[1 << 16];
    const ssize_t length = read(fd, block, sizeof block);
    input.at_end = length == 0 || (length < 0 && errno != EAGAIN);
    if (length > 0 && write(input.record, block, (size_t)length) != length)
        err(STATUS_FAILED, "cannot keep standard input for the next run");
    (void)event_add(run.writable, NULL);
}

static void on_writable(evutil_socket_t fd, short what, void *unused)
{
    (void)what;
    (void)unused;
    char block[PIPE_BUF];
    const ssize_t length = pread(input.record, block, sizeof block, run.sent);
    if (length > 0 && write(fd, block, (size_t)length) == length) {
        run.sent += length;
        (void)event_add(run.writable, NULL);
    } else if (length == 0 && !input.at_end) {
        (void)event_add(run.readable, NULL);
    } else {
        stop_writing();
    }
}

static int begin_pipe(struct event_base *base)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        err(STATUS_FAILED, "cannot make a pipe");
    if (!input.record)
        input.record = new_memory_file();
    run.writing_end = ends[1];
    run.sent = 0;
    run.readable = event_new(base, STDIN_FILENO, EV_READ, on_readable, NULL);
    run.writable = event_new(base, ends[1], EV_WRITE, on_writable, NULL);
    (void)event_add(run.writable, NULL);
    return ends[0];
}

/* What is typed at a terminal could not be typed the same way three times. */
int feed_begin(struct event_base *base)
{
    struct stat status = {0};
    (void)fstat(STDIN_FILENO, &status);
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))
        return run.reading_end = begin_pipe(base);
    if (!S_ISREG(status.st_mode))
        return run.reading_end = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (!input.has_file_start)
        input.file_start = lseek(STDIN_FILENO, 0, SEEK_CUR);
    input.has_file_start = true;
    (void)lseek(STDIN_FILENO, input.file_start, SEEK_SET);
    return run.reading_end = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
}

/* The reading end stayed open until now, so that writing never raised SIGPIPE. */
void feed_end(void)
{
    stop_writing();
    (void)close(run.reading_end);
}
