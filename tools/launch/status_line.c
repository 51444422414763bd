#include "launch/status_line.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/clock.h"
#include "launch/foreground.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define REDRAW_US 250000
#define FIRST_SILENCE_SECONDS 1
#define USUAL_COLUMNS 80

/* Each of these keeps the cursor where it is in its own row, which may hold a prompt. */
#define DOWN "\033D" /* scrolls if it has to */
#define UP "\033[A"
#define SAVE "\0337"
#define RESTORE "\0338"
#define INSERT_ROW DOWN SAVE UP "\033[L" RESTORE
#define FILL_ROW SAVE UP "\r%.*s\033[K\r\n" RESTORE
#define DELETE_ROW SAVE UP "\033[M" RESTORE UP

/* A terminal can be written by either name. */
enum {
    BY_DEVICE,
    BY_DEV_TTY
};

static struct {
    struct child *child; /* NULL if there is no line */
    char *(*describe)(struct child *child);
    int watches[2];
    int fd; /* by the name that others use less, as their writes cannot be told from ours */
    struct event *timer;
    bool is_shown;
    double silent_since;
    double silence; /* that is needed before the line is shown */
} line;

static bool output_stays_off_the_terminal(void)
{
    struct stat status;
    return fstat(STDOUT_FILENO, &status) == 0 &&
           (S_ISREG(status.st_mode) || (S_ISCHR(status.st_mode) && !isatty(STDOUT_FILENO)));
}

/* Not in the background, nor while a program reads single keys or a password. */
static bool is_terminal_free(void)
{
    const int group = tcgetpgrp(STDERR_FILENO);
    struct termios settings;
    return (group < 0 || group == getpgrp() || group == line.child->pid) &&
           tcgetattr(STDERR_FILENO, &settings) == 0 &&
           (settings.c_lflag & (ICANON | ECHO)) == (ICANON | ECHO);
}

static bool was_written(int watch)
{
    char events[1024];
    bool any = false;
    while (read(watch, events, sizeof events) > 0)
        any = true;
    return any;
}

/* Each line that is left behind doubles the wait for the next, so there are few. */
static void notice_other_writers(void)
{
    const bool by_dev_tty = was_written(line.watches[BY_DEV_TTY]);
    if (!was_written(line.watches[BY_DEVICE]) && !by_dev_tty)
        return;
    line.silent_since = seconds_now();
    line.silence *= line.is_shown ? 2 : 1;
    line.is_shown = false;
}

static void draw(const char *text)
{
    struct winsize size = {0};
    (void)ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    notice_other_writers();
    if (seconds_now() - line.silent_since < line.silence)
        return;
    (void)dprintf(line.fd, "%s" FILL_ROW, line.is_shown ? "" : INSERT_ROW,
                  (size.ws_col ? size.ws_col : USUAL_COLUMNS) - 1, text);
    (void)was_written(line.watches[line.fd == STDERR_FILENO ? BY_DEVICE : BY_DEV_TTY]);
    line.is_shown = true;
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    (void)context;
    char *const text = line.describe(line.child);
    if (text && is_terminal_free())
        draw(text);
    else
        notice_other_writers();
    free(text);
}

static int watch_writes(const char *path)
{
    const int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (watch < 0 || inotify_add_watch(watch, path, IN_MODIFY) >= 0)
        return watch;
    (void)close(watch);
    return -1;
}

static void close_descriptors(void)
{
    for (size_t i = 0; i < SF_COUNT(line.watches); i++)
        (void)close(line.watches[i]);
    if (line.fd != STDERR_FILENO)
        (void)close(line.fd);
}

void status_line_begin(struct child *child, char *(*describe)(struct child *child))
{
    const char *const terminal = setting("TERM");
    if (!isatty(STDERR_FILENO) || (terminal && strcmp(terminal, "dumb") == 0) ||
        !output_stays_off_the_terminal())
        return;
    const bool is_controlling = tcgetpgrp(STDERR_FILENO) >= 0;
    line.fd = is_controlling ? open("/dev/tty", O_WRONLY | O_CLOEXEC) : STDERR_FILENO;
    line.watches[BY_DEVICE] = watch_writes("/proc/self/fd/2");
    line.watches[BY_DEV_TTY] = watch_writes("/dev/tty");
    if (line.fd < 0 || line.watches[BY_DEVICE] < 0 || line.watches[BY_DEV_TTY] < 0) {
        close_descriptors();
        return;
    }
    line.child = child;
    line.describe = describe;
    line.silent_since = seconds_now();
    line.silence = FIRST_SILENCE_SECONDS;
    line.timer = event_new(foreground_base(), -1, EV_PERSIST, on_timer, NULL);
    (void)event_add(line.timer, &(struct timeval){0, REDRAW_US});
}

void status_line_end(void)
{
    if (!line.child)
        return;
    event_free(line.timer);
    const bool is_free = is_terminal_free();
    notice_other_writers();
    if (line.is_shown && is_free)
        (void)dprintf(line.fd, DELETE_ROW);
    close_descriptors();
    line.child = NULL;
}
