/* specfork sweep */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "launch/preloading.h"
#include "sweep/batch.h"
#include "sweep/grid.h"
#include "sweep/ledger.h"
#include "sweep/slurm.h"

#include <err.h>
#include <stdlib.h>

#define STATUS_ALL_FAILED 1
#define MAX_JOBS 256
#define MAX_REPEATS 10000
#define DEFAULT_QUANTA "quantum=100ns,1us,10us,100us"

static const char *csv_path = "sweep.csv";

static void leave_row(size_t run, struct row row)
{
    slurm_leave_row(csv_path, run, &row);
    row_free(&row);
}

static int run_here(struct batch batch, const char *program)
{
    preloading_prepare_if_clear(program);
    return batch_run(&batch);
}

int command_sweep(int argc, char **argv)
{
    const char *repeats = "1";
    const char *jobs = NULL;
    const char *timeout = "0";
    bool uses_slurm = false;
    const struct flag flags[] = {
        {"grid", .add = grid_add_axis},   {"pick", .add = grid_add_pick},
        {"repeats", .value = &repeats},   {"jobs", .value = &jobs},
        {"timeout", .value = &timeout},   {"output", .value = &csv_path},
        {"slurm", .is_set = &uses_slurm}, {0},
    };
    char **const command = flags_parse_with_command(argc, argv, flags);
    struct batch batch = {.jobs = jobs ? flags_count("jobs", jobs, MAX_JOBS) : 1,
                          .timeout = flags_seconds("timeout", timeout),
                          .on_row = ledger_add};
    grid_prepare(command, flags_count("repeats", repeats, MAX_REPEATS), DEFAULT_QUANTA);
    size_t task;
    if (uses_slurm && slurm_task(&task))
        return run_here((struct batch){&task, 1, 1, batch.timeout, leave_row}, command[0]) != 0;

    ledger_open(csv_path);
    size_t *const runs = ledger_due(&batch.count);
    batch.runs = runs;
    const struct tally before = ledger_tally();
    if (before.missing < grid_run_count())
        warnx("resuming '%s': %zu of %zu runs are left", csv_path, before.missing,
              grid_run_count());
    if (before.failed > 0)
        warnx("%zu more had failed, and are repeated", before.failed);
    const int signal = uses_slurm ? slurm_run(csv_path, argv + 1, jobs ? batch.jobs : 0)
                                  : run_here(batch, command[0]);
    ledger_close();
    free(runs);

    const struct tally after = ledger_tally();
    const size_t left = after.missing;
    if (left > 0)
        warnx("%zu runs have no row in '%s'%s; the same command resumes", left, csv_path,
              signal ? "" : ", as Slurm lost them or the nodes do not share its folder");
    else
        printf("%zu runs are in %s\n", grid_run_count(), csv_path);
    if (signal)
        foreground_die(signal);
    if (after.failed == grid_run_count())
        errx(STATUS_ALL_FAILED,
             "every run failed; mend the cause, and the same command repeats them");
    return left > 0 ? STATUS_FAILED : 0;
}
