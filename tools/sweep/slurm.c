#include "sweep/slurm.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/output.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "sweep/grid.h"
#include "sweep/ledger.h"

#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Task ids stay below Slurm's default MaxArraySize, so a larger sweep is several arrays. */
#define ARRAY_SIZE 1000
#define FIRST_RUN_VARIABLE "SPECFORK_SWEEP_FIRST_RUN"
#define SCRIPT "task.sh"

bool slurm_task(size_t *run)
{
    const char *const first = setting(FIRST_RUN_VARIABLE);
    const char *const task = setting("SLURM_ARRAY_TASK_ID");
    if (!first || !task)
        return false;
    *run = strtoul(first, NULL, 10) + strtoul(task, NULL, 10);
    (void)unsetenv(FIRST_RUN_VARIABLE);
    return *run < grid_run_count();
}

void slurm_leave_row(const char *csv_path, size_t run, const struct row *row)
{
    char *const path = format_text("%s.parts/%zu.csv", csv_path, run);
    struct output output = output_open(path);
    struct row header = grid_header();
    row_write(output.stream, &header);
    row_write(output.stream, row);
    output_close(&output);
    row_free(&header);
    free(path);
}

static void collect_rows(const char *folder)
{
    DIR *const listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *const extension = strrchr(entry->d_name, '.');
        char *const path = format_text("%s/%s", folder, entry->d_name);
        if (extension && strcmp(extension, ".csv") == 0) {
            ledger_merge(path);
            (void)unlink(path);
        }
        free(path);
    }
    if (listing)
        (void)closedir(listing);
}

/* The arguments reach the task as arguments: the script never parses them. */
static char *write_script(const char *folder)
{
    char *const path = format_text("%s/" SCRIPT, folder);
    struct output output = output_open(path);
    (void)fputs("#!/bin/sh\nexec \"$@\"\n", output.stream);
    output_close(&output);
    return path;
}

static char *format_array(const size_t *runs, size_t count, size_t jobs)
{
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    for (size_t i = 0; i < count; i++)
        (void)fprintf(to, "%s%zu", i ? "," : "--array=", runs[i] % ARRAY_SIZE);
    if (jobs > 0)
        (void)fprintf(to, "%%%zu", jobs);
    (void)fclose(to);
    return text;
}

/* Returns the job's id from sbatch's output, or 0. */
static long run_slurm_command(char **command, int *signal)
{
    struct child child = {command, .streams = {INHERITED, new_memory_file(), INHERITED},
                          .is_no_simulator = true};
    *signal = foreground_run(&child);
    errno = child.exec_error;
    if (child.exec_error)
        err(STATUS_FAILED, "cannot run %s (install Slurm's client, or leave out --slurm)",
            command[0]);
    char id[32] = "";
    (void)!pread(child.streams[STDOUT_FILENO], id, sizeof id - 1, 0);
    (void)close(child.streams[STDOUT_FILENO]);
    child_free(&child);
    return strtol(id, NULL, 10);
}

static int submit(const char *script, char **arguments, const size_t *runs, size_t count,
                  size_t jobs)
{
    size_t argument_count = 0;
    while (arguments[argument_count])
        argument_count++;
    char *const array = format_array(runs, count, jobs);
    char *const self = realpath("/proc/self/exe", NULL);
    char *const first_run = format_text("%zu", runs[0] - runs[0] % ARRAY_SIZE);
    char *const own[] = {"sbatch",
                         "--parsable",
                         "--wait",
                         "--export=ALL",
                         "--job-name=specfork-sweep",
                         "--output=/dev/null",
                         array,
                         "--",
                         (char *)script,
                         self,
                         "sweep"};
    char **const command = allocate(SF_COUNT(own) + argument_count, sizeof *command);
    memcpy(mempcpy(command, own, sizeof own), arguments, argument_count * sizeof *arguments);
    (void)setenv(FIRST_RUN_VARIABLE, first_run, 1);

    if (isatty(STDERR_FILENO))
        warnx("waiting for a Slurm array of %zu runs", count);
    int signal;
    char *const job = format_text("%ld", run_slurm_command(command, &signal));
    if (signal && strcmp(job, "0") != 0)
        (void)run_slurm_command((char *[]){"scancel", job, NULL}, &(int){0});
    else if (!signal && strcmp(job, "0") == 0)
        errx(STATUS_FAILED, "sbatch took no job; see its message, and set SBATCH_PARTITION and the "
                            "like as your cluster needs");
    free(job);
    free(command);
    free(first_run);
    free(self);
    free(array);
    return signal;
}

int slurm_run(const char *csv_path, char **arguments, size_t jobs)
{
    char *const folder = format_text("%s.parts", csv_path);
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        err(STATUS_FAILED, "cannot make the folder '%s'", folder);
    collect_rows(folder);
    char *const script = write_script(folder);

    size_t count;
    size_t *const runs = ledger_due(&count);
    int signal = 0;
    for (size_t first = 0, end = 0; first < count && !signal; first = end) {
        while (end < count && runs[end] / ARRAY_SIZE == runs[first] / ARRAY_SIZE)
            end++;
        signal = submit(script, arguments, runs + first, end - first, jobs);
        collect_rows(folder);
    }
    (void)unlink(script);
    (void)rmdir(folder);
    free(runs);
    free(script);
    free(folder);
    return signal;
}
