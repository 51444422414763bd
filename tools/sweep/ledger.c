#include "sweep/ledger.h"

#include "base/ticks.h"
#include "io/memory.h"
#include "io/output.h"
#include "io/status.h"
#include "sweep/grid.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *ledger_path;
static FILE *appending;
/* By run, and behind those the rows of points that are no longer in the grid. */
static struct row *rows;
static size_t row_count;

static _Noreturn void refuse(const char *path, const char *reason)
{
    errx(STATUS_FAILED,
         "'%s' %s, so this sweep cannot resume it; remove it, or give --output another file", path,
         reason);
}

static struct table read_own(const char *path)
{
    const struct table table = table_read(path, GRID_STAMP_COLUMN);
    struct row header = grid_header();
    for (size_t i = 0; i < sf_max(header.count, table.header.count); i++) {
        if (strcmp(row_cell(&header, (int)i), row_cell(&table.header, (int)i)) != 0)
            refuse(path, "has other columns");
    }
    row_free(&header);
    if (table.delimiter != ',' || table.header.line != 1)
        refuse(path, "was saved in another form");
    return table;
}

/* A failed run keeps its row until its repeat has one. */
static bool is_due(size_t run)
{
    return rows[run].count == 0 || grid_row_has_failed(&rows[run]);
}

static void take_rows(const struct table *table)
{
    for (size_t i = 0; i < table->row_count; i++) {
        const struct row *const row = &table->rows[i];
        if (!grid_row_is_whole(row) && i + 1 == table->row_count)
            continue; /* the sweep was killed while it wrote */
        if (!grid_row_is_whole(row) || !grid_row_is_ours(row))
            refuse(table->path, "has rows of another command, other options or another format");
        const size_t run = grid_run_of(row);
        if (run < grid_run_count() && is_due(run))
            rows[run] = *row;
        else
            rows[row_count++] = *row;
    }
}

static void rewrite(void)
{
    struct output output = output_open(ledger_path);
    struct row header = grid_header();
    row_write(output.stream, &header);
    row_free(&header);
    for (size_t i = 0; i < row_count; i++) {
        if (rows[i].count > 0)
            row_write(output.stream, &rows[i]);
    }
    output_close(&output);
}

void ledger_open(const char *path)
{
    struct stat status = {.st_mode = S_IFREG};
    (void)stat(path, &status);
    if (!S_ISREG(status.st_mode))
        errx(STATUS_FAILED, "'%s' is not a regular file, which a sweep needs in order to resume",
             path);
    const struct table table = status.st_size > 0 ? read_own(path) : (struct table){0};
    ledger_path = path;
    row_count = grid_run_count();
    rows = allocate(row_count + table.row_count, sizeof *rows);
    take_rows(&table);
    free(table.rows);
    rewrite();
    appending = fopen(path, "ae");
    if (!appending)
        err(STATUS_FAILED, "cannot write '%s'", path);
}

void ledger_merge(const char *path)
{
    const struct table table = read_own(path);
    const size_t run =
        table.row_count == 1 && grid_row_is_whole(table.rows) ? grid_run_of(table.rows) : row_count;
    if (run < grid_run_count() && grid_row_is_ours(table.rows) && is_due(run))
        ledger_add(run, table.rows[0]);
    free(table.rows);
}

void ledger_add(size_t run, struct row row)
{
    row_free(&rows[run]);
    rows[run] = row;
    row_write(appending, &row);
    if (fflush(appending) != 0)
        err(STATUS_FAILED, "cannot write '%s'", ledger_path);
}

size_t *ledger_due(size_t *count)
{
    size_t *const runs = allocate(grid_run_count(), sizeof *runs);
    *count = 0;
    for (size_t run = 0; run < grid_run_count(); run++) {
        if (is_due(run))
            runs[(*count)++] = run;
    }
    return runs;
}

struct tally ledger_tally(void)
{
    struct tally tally = {0, 0};
    for (size_t run = 0; run < grid_run_count(); run++) {
        tally.missing += rows[run].count == 0;
        tally.failed += rows[run].count > 0 && grid_row_has_failed(&rows[run]);
    }
    return tally;
}

void ledger_close(void)
{
    (void)fclose(appending);
    rewrite();
}
