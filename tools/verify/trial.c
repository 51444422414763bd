#include "verify/trial.h"

#include "io/clock.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "launch/foreground.h"
#include "verify/compare.h"
#include "verify/feed.h"
#include "verify/images.h"

#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

/* How long a run may go on when its equal beside it has ended. */
#define STRAGGLER_SECONDS 60
#define STRAGGLER_FACTOR 20

static struct trial *running[FOREGROUND_MAX_CHILDREN];
static size_t running_count;
static void (*on_interrupt)(void);

struct trial *trial_new(const char *name, char **command)
{
    struct trial *const trial = allocate(1, sizeof *trial);
    trial->outputs.run = name;
    trial->child.command = command;
    return trial;
}

void trial_set(struct trial *trial, const char *format, ...)
{
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(to, format, arguments);
    va_end(arguments);
    (void)fclose(to);
    words_add(&trial->child.settings, text);
}

void trial_on_interrupt(void (*act)(void))
{
    on_interrupt = act;
}

static _Noreturn void die(const struct trial *trial, int signal)
{
    if (trial->clean_up)
        trial->clean_up();
    if (on_interrupt)
        on_interrupt();
    foreground_die(signal);
}

static bool must_stop(void)
{
    const char *reason = NULL;
    for (size_t i = 0; i < running_count && !reason; i++) {
        struct trial *const trial = running[i];
        const struct child *const other = &running[running_count - 1 - i]->child;
        if (trial->child.is_finished)
            continue;
        if (other->is_finished && trial->monitor.limits.seconds == 0)
            trial->monitor.limits.seconds =
                STRAGGLER_SECONDS + STRAGGLER_FACTOR * other->wall_seconds;
        reason = monitor_check(&trial->monitor, &trial->child, &trial->outputs);
        monitor_show_progress(&trial->monitor, &trial->child, trial->outputs.run);
    }
    for (size_t i = 0; i < running_count; i++)
        running[i]->outputs.why_stopped = running[i]->child.is_finished ? NULL : reason;
    return reason;
}

struct trial *trial_run_beside(struct trial *trial, struct trial *other)
{
    struct feed feeds[FOREGROUND_MAX_CHILDREN];
    struct child *children[FOREGROUND_MAX_CHILDREN];
    const size_t count = other ? 2 : 1;
    running[0] = other ? other : trial;
    running[1] = trial;
    running_count = count;
    images_prepare_run();
    for (size_t i = 0; i < count; i++) {
        children[i] = &running[i]->child;
        feed_begin(&feeds[i], foreground_base());
        outputs_begin(&running[i]->outputs);
        children[i]->streams[STDIN_FILENO] = feeds[i].reading_end;
        children[i]->streams[STDOUT_FILENO] = running[i]->outputs.contents[OUTPUT_STANDARD];
        children[i]->streams[STDERR_FILENO] = running[i]->outputs.contents[OUTPUT_ERROR];
        running[i]->monitor.began = seconds_now();
    }
    const int ending_signal = foreground_run_all(children, count, must_stop);
    monitor_clear_progress();
    if (ending_signal)
        die(trial, ending_signal);
    for (size_t i = 0; i < count; i++) {
        feed_end(&feeds[i]);
        outputs_collect(&running[i]->outputs);
        running[i]->outputs.status = child_status(children[i]);
    }
    return trial;
}

struct trial *trial_run(struct trial *trial)
{
    return trial_run_beside(trial, NULL);
}

void trial_require_wrapped(const struct trial *trial)
{
    const struct child *const child = &trial->child;
    if (child_complaint(child) || (!child->report && !child->is_unwrapped))
        (void)copy_contents(trial->outputs.contents[OUTPUT_ERROR], STDERR_FILENO);
    child_require_wrapped(child);
}

uint64_t trial_count(const struct trial *trial, const char *key)
{
    return (uint64_t)child_count(&trial->child, key);
}

bool trial_is_same(const struct trial *a, const struct trial *b)
{
    return compare_is_same(&a->outputs, &b->outputs);
}

void trial_free(struct trial *trial)
{
    if (!trial)
        return;
    outputs_free(&trial->outputs);
    child_free(&trial->child);
    free(trial);
}
