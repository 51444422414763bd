#include "launch/status_line.h"

#include "arguments/flags.h"
#include "launch/foreground.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"
#define REDRAW_US 250000
#define USUAL_COLUMNS 80
/* More than a pseudo-terminal holds. Whoever writes on after that has outlived the run. */
#define MOST_BLOCKS_LEFT 64

static struct {
    struct child *child; /* NULL if there is no line */
    char *(*describe)(struct child *child);
    int master;
    struct event *readable;
    struct event *timer;
    bool is_shown;
    bool is_in_line; /* the simulator has begun one, and not ended it */
} line;

static bool output_stays_off_the_terminal(void)
{
    struct stat status;
    return fstat(STDOUT_FILENO, &status) == 0 &&
           (S_ISREG(status.st_mode) || (S_ISCHR(status.st_mode) && !isatty(STDOUT_FILENO)));
}

static bool is_in_foreground(void)
{
    const int group = tcgetpgrp(STDERR_FILENO);
    return group < 0 || group == getpgrp() || group == line.child->pid;
}

static void put(const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written < 0 && errno != EAGAIN && errno != EINTR)
            return;
        if (written < 0) {
            (void)poll(&(struct pollfd){STDERR_FILENO, POLLOUT, 0}, 1, -1);
            continue;
        }
        bytes += written;
        size -= (size_t)written;
    }
}

static void clear(void)
{
    if (line.is_shown && is_in_foreground())
        put(CLEAR_LINE, strlen(CLEAR_LINE));
    line.is_shown = false;
}

/* Returns false if there was nothing, and leaves errno. */
static bool relay(int from)
{
    char block[4096];
    const ssize_t size = read(from, block, sizeof block);
    if (size <= 0)
        return false;
    clear();
    put(block, (size_t)size);
    line.is_in_line = block[size - 1] != '\n';
    return true;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    (void)context;
    (void)relay(fd);
}

/* Returns the number of columns. */
static size_t pass_on_size(void)
{
    struct winsize size = {0};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0)
        (void)ioctl(line.master, TIOCSWINSZ, &size);
    return size.ws_col ? size.ws_col : USUAL_COLUMNS;
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    (void)context;
    const size_t columns = pass_on_size();
    char *const text = line.describe(line.child);
    line.is_shown = text && !line.is_in_line && is_in_foreground();
    if (line.is_shown)
        (void)dprintf(STDERR_FILENO, CLEAR_LINE "%.*s", (int)columns - 1, text);
    free(text);
}

/* Returns its other end, or -1. Newlines are left to the real terminal. */
static int open_pseudo_terminal(void)
{
    struct termios settings;
    line.master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
    const bool is_ready = line.master > STDERR_FILENO && unlockpt(line.master) == 0 &&
                          tcgetattr(STDERR_FILENO, &settings) == 0;
    const int slave =
        is_ready ? ioctl(line.master, TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (slave < 0) {
        (void)close(line.master);
        return -1;
    }
    settings.c_oflag &= ~(tcflag_t)OPOST;
    (void)tcsetattr(slave, TCSANOW, &settings);
    (void)pass_on_size();
    return slave;
}

void status_line_begin(struct child *child, char *(*describe)(struct child *child))
{
    const char *const terminal = setting("TERM");
    if (!isatty(STDERR_FILENO) || (terminal && strcmp(terminal, "dumb") == 0) ||
        !output_stays_off_the_terminal())
        return;
    const int slave = open_pseudo_terminal();
    if (slave < 0)
        return;
    child->streams[STDERR_FILENO] = slave;
    line.child = child;
    line.describe = describe;
    line.readable =
        event_new(foreground_base(), line.master, EV_READ | EV_PERSIST, on_readable, NULL);
    line.timer = event_new(foreground_base(), -1, EV_PERSIST, on_timer, NULL);
    (void)event_add(line.readable, NULL);
    (void)event_add(line.timer, &(struct timeval){0, REDRAW_US});
}

/* What the run has left in the background keeps its standard error for as long as it lives. */
static void relay_in_background(void)
{
    if (fork() != 0)
        return;
    (void)setsid();
    (void)dup2(line.master, STDIN_FILENO);
    (void)fcntl(STDIN_FILENO, F_SETFL, 0);
    (void)close(STDOUT_FILENO);
    closefrom(STDERR_FILENO + 1);
    while (relay(STDIN_FILENO))
        continue;
    _exit(EXIT_SUCCESS);
}

void status_line_end(void)
{
    if (!line.child)
        return;
    event_free(line.readable);
    event_free(line.timer);
    clear();
    (void)close(line.child->streams[STDERR_FILENO]);
    errno = 0;
    for (unsigned i = 0; i < MOST_BLOCKS_LEFT && relay(line.master); i++)
        continue;
    if (errno != EIO)
        relay_in_background();
    (void)close(line.master);
    line.child = NULL;
}
