/* A sweep as a Slurm job array. Each task is this program again, with the same arguments. It does
 * one run and leaves its row in a folder beside the CSV, which the nodes must therefore share. */
#ifndef TOOLS_SLURM_H
#define TOOLS_SLURM_H

#include "sweep/table.h"

/* Whether this process is such a task, and of which run. */
bool slurm_task(size_t *run);
void slurm_leave_row(const char *csv_path, size_t run, const struct row *row);

/* Runs what the ledger lacks, at most `jobs` at a time unless that is 0. `arguments` are those
 * behind "specfork sweep". Returns 0, or the signal that interrupted it and cancelled the array. */
int slurm_run(const char *csv_path, char **arguments, size_t jobs);

#endif
