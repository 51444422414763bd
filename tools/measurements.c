#include "measurements.h"

#include "numbers.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static int by_point_then_value(const void *a, const void *b)
{
    const struct point *const first = a;
    const struct point *const second = b;
    if (first->threads != second->threads)
        return first->threads < second->threads ? -1 : 1;
    if (first->quantum != second->quantum)
        return first->quantum < second->quantum ? -1 : 1;
    return (first->value > second->value) - (first->value < second->value);
}

static void reduce_to_medians(struct points *points)
{
    struct point *const items = points->items;
    qsort(items, points->count, sizeof *items, by_point_then_value);
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < points->count; first = end) {
        while (end < points->count && items[end].quantum == items[first].quantum &&
               items[end].threads == items[first].threads)
            end++;
        const double median =
            (items[(first + end - 1) / 2].value + items[(first + end) / 2].value) / 2;
        items[kept] = items[first];
        items[kept++].value = median;
    }
    points->count = kept;
}

static struct points *list_for(struct measurements *all, const char *mode, double quantum)
{
    if (quantum == 0 || strcasecmp(mode, "coupled") == 0)
        return &all->coupled;
    const bool is_plain = !*mode || strcasecmp(mode, "off") == 0 || strcasecmp(mode, "plain") == 0;
    return is_plain ? &all->plain : &all->speculative;
}

static void add_row(struct measurements *all, const struct table *table, const struct row *row,
                    const int columns[NUMBERS], char mark)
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
    list->items[list->count++] = point;
    point.value = values[SIMULATED];
    if (list == &all->plain && point.value > 0)
        all->simulated.items[all->simulated.count++] = point;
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
    const char mark = numbers_decimal_mark(table, columns, NUMBERS);
    for (const struct row *row = table->rows; row < table->rows + table->row_count; row++) {
        const char *const status = row_cell(row, table_column(table, "status"));
        if (*status && strcmp(status, "0") != 0 && strcasecmp(status, "ok") != 0)
            all.failed++;
        else if (*row->cells[0] != '#' &&
                 strcasecmp(row_cell(row, columns[QUANTUM]), names[QUANTUM]) != 0)
            add_row(&all, table, row, columns, mark);
    }
    for (size_t i = 0; i < SF_COUNT(lists); i++)
        reduce_to_medians(lists[i]);
    return all;
}

void measurements_free(struct measurements *measurements)
{
    free(measurements->plain.items);
    free(measurements->simulated.items);
    free(measurements->speculative.items);
    free(measurements->coupled.items);
}
