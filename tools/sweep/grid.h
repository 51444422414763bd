/* The runs of a sweep: every combination of the placeholders' values, several times. */
#ifndef TOOLS_GRID_H
#define TOOLS_GRID_H

#include "launch/child.h"
#include "sweep/table.h"

/* The last column of every row: the format's version and a checksum of what was run. */
#define GRID_STAMP_COLUMN "sweep"

/* For --grid NAME=A,B,C and --pick NAME=REGEX. */
void grid_add_axis(const char *text);
void grid_add_pick(const char *text);
bool grid_has_axis(const char *name);

/* Checks the command against the axes. `default_quanta` is for a {quantum} with no axis. */
void grid_prepare(char **command, size_t repeats, const char *default_quanta);

size_t grid_run_count(void);
struct row grid_header(void);

/* Sets the environment for a run and returns its command, to be freed with row_free(). Its cells
 * end with NULL. */
struct row grid_command(size_t run);

/* The row of a finished run, whose output is in child->streams[1]. */
struct row grid_row(size_t run, const struct child *child, bool timed_out);

/* Whether a stored row is whole, and whether it is from a sweep of the same command. */
bool grid_row_is_whole(const struct row *row);
bool grid_row_is_ours(const struct row *row);
bool grid_row_has_failed(const struct row *row);
/* "ok", or 0 in any spelling. */
bool grid_status_is_success(const char *status);
/* The run that it is the row of, or grid_run_count() if it is outside the grid. */
size_t grid_run_of(const struct row *row);

#endif
