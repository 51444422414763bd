/* specfork verify: runs a simulator coupled, plain and speculative, and compares all it produces.
 */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "launch/preloading.h"
#include "wrap/compare.h"
#include "wrap/feed.h"
#include "wrap/report_file.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_FILES 64
#define ABSENT (-1)
#define STATUS_DIFFERS 1

struct trial {
    const char *name;
    struct child child;
    int files[MAX_FILES]; /* their contents after the run, or ABSENT */
};

static const char *paths[MAX_FILES];
static int originals[MAX_FILES];
static size_t file_count;

/* What only the speculative run gets. */
static const char *const held_back[] = {"SPECFORK_MODE", "SPECFORK_FORECAST", "SPECFORK_STRICT",
                                        "SPECFORK_HINTS", "SPECFORK_SAVE_HINTS"};
static char *held_values[SF_COUNT(held_back)];

static int keep_contents(const char *path)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 && errno == ENOENT)
        return ABSENT;
    struct stat status;
    if (fd >= 0 && fstat(fd, &status) == 0 && !S_ISREG(status.st_mode))
        errx(STATUS_FAILED, "'%s' is not a regular file; give --compare one for each file", path);
    const int copy = new_memory_file();
    if (fd < 0 || !copy_contents(fd, copy))
        err(STATUS_FAILED, "cannot read '%s'", path);
    (void)close(fd);
    return copy;
}

/* Every run finds a file as the user left it, so that a disk image or an appended log compares. */
static void restore_contents(const char *path, int contents)
{
    if (contents == ABSENT) {
        (void)unlink(path);
        return;
    }
    sigset_t all;
    sigset_t before;
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_SETMASK, &all, &before); /* Ctrl-C must not leave half a file */
    const int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0 || !copy_contents(contents, fd) || ftruncate(fd, lseek(fd, 0, SEEK_CUR)) != 0 ||
        close(fd) != 0)
        err(STATUS_FAILED, "cannot put '%s' back as it was", path);
    (void)sigprocmask(SIG_SETMASK, &before, NULL);
}

static void add_file(const char *path)
{
    if (file_count == MAX_FILES)
        errx(STATUS_FAILED, "more than %d files to compare; name fewer", MAX_FILES);
    originals[file_count] = keep_contents(path);
    paths[file_count++] = path;
}

/* `mode` is NULL for the user's own options. */
static void set_options(const char *mode)
{
    for (size_t i = 0; i < SF_COUNT(held_back); i++)
        (void)setenv(held_back[i], held_values[i] && !mode ? held_values[i] : "", 1);
    if (mode)
        (void)setenv("SPECFORK_MODE", mode, 1);
}

static void run_trial(struct trial *trial, const char *name, const char *mode, char **command)
{
    static bool is_first = true;
    for (size_t i = 0; i < file_count && !is_first; i++)
        restore_contents(paths[i], originals[i]);
    is_first = false;
    set_options(mode);
    trial->name = name;
    trial->child = (struct child){
        command, .streams = {feed_begin(foreground_base()), new_memory_file(), new_memory_file()}};
    const int ending_signal = foreground_run(&trial->child);
    feed_end();
    if (ending_signal)
        foreground_die(ending_signal);
    if (child_complaint(&trial->child) || !trial->child.report)
        (void)copy_contents(trial->child.streams[STDERR_FILENO], STDERR_FILENO);
    child_require_wrapped(&trial->child);
    for (size_t i = 0; i < file_count; i++)
        trial->files[i] = keep_contents(paths[i]);
}

static char *find_difference(const struct trial *a, const struct trial *b)
{
    const char *const names[] = {a->name, b->name};
    const int *const first = a->child.streams;
    const int *const second = b->child.streams;
    char *difference =
        compare_contents("standard output", (int[]){first[1], second[1]}, names, NULL);
    if (!difference)
        difference =
            compare_contents("standard error", (int[]){first[2], second[2]}, names, "specfork: ");
    for (size_t i = 0; i < file_count && !difference; i++) {
        if (a->files[i] != ABSENT && b->files[i] != ABSENT)
            difference = compare_contents(paths[i], (int[]){a->files[i], b->files[i]}, names, NULL);
        else if (a->files[i] != b->files[i])
            difference = format_text("  only one of them left %s\n", paths[i]);
    }
    if (!difference && child_status(&a->child) != child_status(&b->child))
        difference = format_text("  exit status: %s %d, %s %d\n", a->name, child_status(&a->child),
                                 b->name, child_status(&b->child));
    return difference;
}

static void print_row(const struct trial *trial, const char *result)
{
    const struct child *const child = &trial->child;
    printf("%-13s %9.3f %9lld %9lld %9lld  %s\n", trial->name, child->wall_seconds,
           child_count(child, "events"), child_count(child, "missed"),
           child_count(child, "rollbacks"), result);
}

static char *run_against(const struct trial *coupled, struct trial *trial, const char *name,
                         const char *mode)
{
    run_trial(trial, name, mode, coupled->child.command);
    char *const difference = find_difference(coupled, trial);
    print_row(trial, difference ? "differs" : "same");
    return difference;
}

static void explain_failure(const struct trial *coupled, const struct trial *speculative,
                            const char *difference)
{
    static struct trial again;
    char *const own_difference = run_against(coupled, &again, "coupled again", "coupled");
    printf("\nspeculative differs from coupled in\n%s", difference);
    if (own_difference)
        printf(
            "\nthe simulator differs from itself between two coupled runs, in\n%s\nFAILED: it is "
            "not deterministic; leave such lines out with --ignore, or fix its seeds\n",
            own_difference);
    else if (child_count(&speculative->child, "events") == 0)
        puts("\nFAILED: no event came; either something that is not watched reaches a decoupled "
             "process, or the output tells of the quanta themselves and needs --ignore");
    else if (child_count(&speculative->child, "missed") == 0)
        puts("\nFAILED: something that is not watched reaches a decoupled process, or the margins "
             "are too narrow; watch more ('specfork list' shows what), or raise --lead and "
             "--settle; in SystemC, --ties fixed rules out the order within an instant");
    else
        puts("\nFAILED: events were missed; 'specfork run' says why");
    free(own_difference);
}

static int conclude(const struct trial *coupled, const struct trial *plain,
                    const struct trial *speculative)
{
    const double wall = speculative->child.wall_seconds;
    if (child_count(&speculative->child, "missed") > 0) {
        puts("\nFAILED: the output is the same, but events were missed; 'specfork run' says why");
        return STATUS_DIFFERS;
    }
    printf(
        "\nOK: speculative equals coupled, in %.2fx the time of plain and %.2fx that of coupled\n",
        wall / plain->child.wall_seconds, wall / coupled->child.wall_seconds);
    return 0;
}

int command_verify(int argc, char **argv)
{
    static struct trial coupled, plain, speculative;
    const struct flag flags[] = {
        {"ignore", .add = compare_ignore}, {"compare", .add = add_file}, {0}};
    char **const command = flags_parse_with_command(argc, argv, flags);
    char *const report_path = take_report_path();
    preloading_prepare_if_named(command[0]);
    for (size_t i = 0; i < SF_COUNT(held_back); i++)
        held_values[i] = setting(held_back[i]) ? format_text("%s", setting(held_back[i])) : NULL;

    run_trial(&coupled, "coupled", "coupled", command);
    for (size_t i = 0; i < file_count; i++) {
        if (coupled.files[i] == ABSENT)
            errx(STATUS_FAILED, "the coupled run left no file '%s'; check --compare", paths[i]);
    }
    printf("%-13s %9s %9s %9s %9s  %s\n", "run", "wall/s", "events", "late", "rollbacks", "output");
    print_row(&coupled, "reference");
    char *const plain_difference = run_against(&coupled, &plain, "plain", "off");
    char *const difference = run_against(&coupled, &speculative, "speculative", NULL);
    save_report(&speculative.child, report_path);

    int status = STATUS_DIFFERS;
    if (difference) {
        explain_failure(&coupled, &speculative, difference);
    } else {
        if (plain_difference)
            printf("\nplain differs from coupled in\n%s", plain_difference);
        else
            puts(
                "\nplain equals coupled too, so this run does not show whether specfork is needed");
        status = conclude(&coupled, &plain, &speculative);
    }
    free(difference);
    free(plain_difference);
    return status;
}
