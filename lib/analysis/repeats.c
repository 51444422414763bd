/* Tukey's median polish, on ratios: a run takes its case's time multiplied by its round's pace. */
#include "analysis/repeats.h"

#include <err.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#define PASSES 4
/* With fewer, a slow round cannot be told from a slow run. */
#define FEWEST_ROUNDS 3
#define FEWEST_IN_ROUND 2

static int compare(double first, double second)
{
    return (first > second) - (first < second);
}

static int by_value(const void *a, const void *b)
{
    return compare(*(const double *)a, *(const double *)b);
}

static int by_case(const void *a, const void *b)
{
    return compare((double)((const struct repeat *)a)->case_index,
                   (double)((const struct repeat *)b)->case_index);
}

static int by_round(const void *a, const void *b)
{
    const double first = ((const struct repeat *)a)->round;
    const double second = ((const struct repeat *)b)->round;
    return isnan(first) || isnan(second) ? !!isnan(first) - !!isnan(second)
                                         : compare(first, second);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void find_medians(struct repeat *repeats, size_t count, double *typical, double *scratch)
{
    qsort(repeats, count, sizeof *repeats, by_case);
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (; end < count && repeats[end].case_index == repeats[first].case_index; end++)
            scratch[end - first] = repeats[end].value;
        typical[repeats[first].case_index] = median(scratch, end - first);
    }
}

/* Returns false if there are too few rounds to go by. `scratch` holds 3 * count. */
static bool level_rounds(struct repeat *repeats, size_t count, const double *typical,
                         double *scratch)
{
    double *const pace_of_run = scratch + count;
    double *const paces = scratch + 2 * count;
    size_t rounds = 0;
    qsort(repeats, count, sizeof *repeats, by_round);
    for (size_t first = 0, end = 0; first < count; first = end) {
        do {
            scratch[end - first] = repeats[end].value / typical[repeats[end].case_index];
        } while (++end < count && repeats[end].round == repeats[first].round);
        const double pace = end - first >= FEWEST_IN_ROUND ? median(scratch, end - first) : 0;
        for (size_t i = first; i < end; i++)
            pace_of_run[i] = pace;
        if (pace > 0)
            paces[rounds++] = pace;
    }
    if (rounds < FEWEST_ROUNDS)
        return false;
    const double usual = median(paces, rounds);
    for (size_t i = 0; i < count; i++)
        repeats[i].value *= pace_of_run[i] > 0 ? usual / pace_of_run[i] : 1;
    return true;
}

void repeats_summarise(struct repeat *repeats, size_t count, double *typical)
{
    double *const scratch = calloc(3 * count + 1, sizeof *scratch);
    if (!scratch)
        err(EXIT_FAILURE, "out of memory");
    find_medians(repeats, count, typical, scratch);
    for (int pass = 0; pass < PASSES && level_rounds(repeats, count, typical, scratch); pass++)
        find_medians(repeats, count, typical, scratch);
    free(scratch);
}
