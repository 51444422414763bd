#include "tune/measurements.h"

#include "analysis/repeats.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "io/status.h"
#include "sweep/grid.h"
#include "tune/numbers.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    QUANTUM,
    WALL,
    SIMULATED,
    THREADS,
    EVENTS,
    NUMBERS
};
static const char *const names[NUMBERS] = {"quantum_ns", "wall_s", "sim_time_s", "threads",
                                           "events"};

/* A row's time, and the list that its point belongs in. */
struct run {
    struct points *list;
    struct point point;
    double round;
};

struct runs {
    struct run *items;
    size_t count;
};

static int by_point(const void *a, const void *b)
{
    const struct run *const first = a;
    const struct run *const second = b;
    if (first->list != second->list)
        return first->list < second->list ? -1 : 1;
    if (first->point.threads != second->point.threads)
        return first->point.threads < second->point.threads ? -1 : 1;
    return (first->point.quantum > second->point.quantum) -
           (first->point.quantum < second->point.quantum);
}

/* Adds one point to its list for all the runs that repeat it. */
static void summarise(const struct runs *runs)
{
    struct repeat *const repeats = allocate(runs->count, sizeof *repeats);
    double *const typical = allocate(runs->count, sizeof *typical);
    qsort(runs->items, runs->count, sizeof *runs->items, by_point);
    for (size_t i = 0, first = 0; i < runs->count; i++) {
        first = by_point(&runs->items[first], &runs->items[i]) == 0 ? first : i;
        repeats[i] = (struct repeat){first, runs->items[i].round, runs->items[i].point.value};
    }
    repeats_summarise(repeats, runs->count, typical);
    for (size_t i = 0; i < runs->count; i++) {
        const struct run *const run = &runs->items[i];
        if (typical[i] > 0)
            run->list->items[run->list->count++] =
                (struct point){run->point.quantum, run->point.threads, typical[i]};
    }
    free(repeats);
    free(typical);
}

static double round_of(const struct table *table, const struct row *row)
{
    const char *const label = row_cell(row, table_column(table, "repeat"));
    return *label ? (double)crc32_z(0, (const Bytef *)label, strlen(label)) : NAN;
}

static struct points *list_for(struct measurements *all, const char *mode, double quantum)
{
    if (quantum == 0 || strcasecmp(mode, "coupled") == 0)
        return &all->coupled;
    const bool is_plain = !*mode || strcasecmp(mode, "off") == 0 || strcasecmp(mode, "plain") == 0;
    return is_plain ? &all->plain : &all->speculative;
}

static void add_row(struct measurements *all, struct runs *runs, const struct table *table,
                    const struct row *row, const int columns[NUMBERS], char mark)
{
    for (size_t i = table->header.count; i < row->count; i++) {
        if (*row->cells[i])
            errx(STATUS_FAILED,
                 "%s:%zu: the row has more cells than the header; with decimal commas, "
                 "put semicolons between the cells",
                 table->path, row->line);
    }
    double values[NUMBERS];
    for (size_t i = 0; i < NUMBERS; i++)
        values[i] = numbers_read(table, row, columns[i], mark);
    if (isnan(values[QUANTUM]) || !(values[WALL] > 0) || values[THREADS] < 1)
        errx(STATUS_FAILED,
             "%s:%zu: a run needs a quantum_ns, a wall_s above 0, and at least 1 in "
             "threads; correct or remove the row",
             table->path, row->line);

    struct point point = {values[QUANTUM], isnan(values[THREADS]) ? 1 : values[THREADS],
                          values[WALL]};
    struct points *const list =
        list_for(all, row_cell(row, table_column(table, "mode")), point.quantum);
    runs->items[runs->count++] = (struct run){list, point, round_of(table, row)};
    point.value = values[SIMULATED];
    if (list == &all->plain && point.value > 0)
        runs->items[runs->count++] = (struct run){&all->simulated, point, NAN};
    all->events = fmax(all->events, values[EVENTS]);
}

struct measurements measurements_from(const struct table *table)
{
    int columns[NUMBERS];
    for (size_t i = 0; i < NUMBERS; i++) {
        columns[i] = table_column(table, names[i]);
        if (columns[i] < 0 && i <= WALL)
            errx(STATUS_FAILED,
                 "%s:%zu: the header has no column %s; it needs quantum_ns and wall_s", table->path,
                 table->header.line, names[i]);
    }
    if (table->ends_in_quote)
        errx(STATUS_FAILED, "%s: a quotation mark is never closed; correct the file", table->path);

    struct measurements all = {.events = NAN};
    struct points *const lists[] = {&all.plain, &all.simulated, &all.speculative, &all.coupled};
    for (size_t i = 0; i < SF_COUNT(lists); i++)
        lists[i]->items = allocate(table->row_count, sizeof(struct point));
    struct runs runs = {allocate(2 * table->row_count, sizeof *runs.items), 0};
    const char mark = numbers_decimal_mark(table, columns, NUMBERS);
    for (const struct row *row = table->rows; row < table->rows + table->row_count; row++) {
        const char *const status = row_cell(row, table_column(table, "status"));
        if (*status && !grid_status_is_success(status))
            all.failed++;
        else if (*row->cells[0] != '#' &&
                 strcasecmp(row_cell(row, columns[QUANTUM]), names[QUANTUM]) != 0)
            add_row(&all, &runs, table, row, columns, mark);
    }
    summarise(&runs);
    free(runs.items);
    return all;
}

void measurements_free(struct measurements *measurements)
{
    free(measurements->plain.items);
    free(measurements->simulated.items);
    free(measurements->speculative.items);
    free(measurements->coupled.items);
}
