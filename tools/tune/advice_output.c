/* The advice as text and as JSON. */
#include "base/compiler.h"
#include "tune/advice.h"

#include <jansson.h>
#include <math.h>

#define FORMAT_VERSION 1

static bool pays_off(const struct advice *advice)
{
    return advice->speculative_wall < advice->coupled_wall;
}

static void print_quality(const struct quality *quality)
{
    if (quality->is_checked)
        printf("; R^2 %.4f, worst error %.2g%%\n", quality->r_squared, 100 * quality->worst_error);
    else
        puts("; it takes one more quantum to check the fit");
}

static void print_speed(const struct advice *advice, const struct points *plain)
{
    const struct speed_model *const speed = &advice->speed;
    printf("%14s %8s %12s %12s %8s\n", "quantum/ns", "threads", "measured/s", "predicted/s",
           "error");
    for (const struct point *point = plain->items; point < plain->items + plain->count; point++) {
        const double predicted = predict_wall(speed, point->quantum, point->threads);
        printf("%14.10g %8g %12.4f %12.4f %+7.1f%%\n", point->quantum, point->threads, point->value,
               predicted, 100 * (predicted / point->value - 1));
    }
    if (advice->is_parallel)
        printf("\nParallel speed (eq. 6): sequential time %.4g s, parallel share %.3f, O'b %.4g ns",
               speed->ideal, speed->parallel, speed->overhead);
    else
        printf("\nSequential speed (eq. 8): ideal time %.4g s, O'c %.4g ns", speed->ideal,
               speed->overhead);
    print_quality(&speed->quality);
    if (!advice->is_parallel && advice->threads > 1)
        puts("  The parallel model needs runs with another number of threads too.");
    if (advice->misfit)
        printf("  The data do not fit this model: %s.\n", advice->misfit);
    if (!isnan(advice->fast_quantum))
        printf("  Smallest quantum with 95%% of the top speed: %.0f ns\n", advice->fast_quantum);
}

static void print_error(const struct advice *advice)
{
    if (isnan(advice->accurate_quantum)) {
        puts("\nInaccuracy: unknown; it needs sim_time_s at two quanta (--pick "
             "'sim_time_s=REGEX').");
        return;
    }
    printf("\nInaccuracy (eq. 13): exact time %.6g s, alpha %.4g/ns", advice->linear.exact,
           advice->linear.rate);
    print_quality(&advice->linear.quality);
    printf("Inaccuracy (eq. 12): exact time %.6g s, r %.4g/ns", advice->poisson.exact,
           advice->poisson.rate);
    print_quality(&advice->poisson.quality);
    if (advice->error_misfit)
        printf("  The data do not fit these models: %s.\n", advice->error_misfit);
    if (isinf(advice->accurate_quantum))
        puts("  Simulated time does not depend on the quantum, so it sets no limit.");
    else
        printf("  Largest quantum within %g%%: %.0f ns\n", 100 * advice->max_error,
               advice->accurate_quantum);
    if (advice->accurate_quantum < advice->fast_quantum)
        puts("  So no plain quantum is both fast and accurate.");
}

static void print_speculation(const struct advice *advice)
{
    if (isnan(advice->speculative_wall)) {
        puts("\nspecfork: unknown; it needs a recommended quantum, and runs with an event count or "
             "in a speculative mode.");
        return;
    }
    printf("\nspecfork (%s): guard %.1f%%, %.3g s for all events\n",
           advice->speculation_is_measured ? "fitted" : "typical costs, with no forecast",
           100 * advice->speculation.guard, advice->speculation.for_events);
    printf("  Exact in %.3g s at %.0f ns, against %s%.3g s coupled: it %s.\n",
           advice->speculative_wall, advice->fast_quantum,
           advice->coupled_is_measured ? "" : "at least ", advice->coupled_wall,
           pays_off(advice)              ? "pays off"
           : advice->coupled_is_measured ? "does not pay off"
                                         : "may not pay off");
    if (!pays_off(advice) && !advice->coupled_is_measured)
        puts("  No coupled run was measured, and it may take far longer; add coupled to --grid "
             "mode.");
}

void advice_print(const struct advice *advice, const struct measurements *measurements)
{
    print_speed(advice, &measurements->plain);
    print_error(advice);
    print_speculation(advice);
}

/* NULL stands for null. */
static json_t *number(double value, bool is_known)
{
    return is_known && isfinite(value) ? json_real(value) : NULL;
}

static json_t *describe_points(const struct advice *advice, const struct points *plain)
{
    json_t *const points = json_array();
    for (const struct point *point = plain->items; point < plain->items + plain->count; point++)
        (void)json_array_append_new(
            points, json_pack("{s:f, s:f, s:f, s:f}", "quantum_ns", point->quantum, "threads",
                              point->threads, "wall_s", point->value, "predicted_wall_s",
                              predict_wall(&advice->speed, point->quantum, point->threads)));
    return points;
}

void advice_print_json(const struct advice *advice, const struct measurements *measurements)
{
    const struct speed_model *const speed = &advice->speed;
    const bool has_error = !isnan(advice->accurate_quantum);
    const bool has_cost = !isnan(advice->speculative_wall);
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"version", json_integer(FORMAT_VERSION)},
        {"model", json_string(advice->is_parallel ? "parallel" : "sequential")},
        {"fits", json_boolean(!advice->misfit)},
        {"misfit", json_string(advice->misfit)},
        {"sync_overhead_ns", number(speed->overhead, true)},
        {"ideal_wall_s", number(speed->ideal, true)},
        {"parallel_share", number(speed->parallel, advice->is_parallel)},
        {"r_squared", number(speed->quality.r_squared, speed->quality.is_checked)},
        {"worst_error", number(speed->quality.worst_error, speed->quality.is_checked)},
        {"recommended_quantum_ns", number(advice->fast_quantum, true)},
        {"inaccuracy_fits", has_error ? json_boolean(!advice->error_misfit) : NULL},
        {"alpha_per_ns", number(advice->linear.rate, has_error)},
        {"event_rate_per_ns", number(advice->poisson.rate, has_error)},
        {"max_error", number(advice->max_error, true)},
        {"largest_accurate_quantum_ns", number(advice->accurate_quantum, true)},
        {"guard_overhead", number(advice->speculation.guard, has_cost)},
        {"event_cost_s", number(advice->speculation.for_events, has_cost)},
        {"speculative_wall_s", number(advice->speculative_wall, true)},
        {"coupled_wall_s", number(advice->coupled_wall, advice->coupled_is_measured)},
        {"pays_off", has_cost ? json_boolean(pays_off(advice)) : NULL},
        {"points", describe_points(advice, &measurements->plain)},
    };
    json_t *const result = json_object();
    for (size_t i = 0; i < SF_COUNT(fields); i++)
        (void)json_object_set_new(result, fields[i].key,
                                  fields[i].value ? fields[i].value : json_null());
    (void)json_dumpf(result, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    (void)putchar('\n');
    json_decref(result);
}
