/* Figures 5 and 6 of Jung et al., "Speculative Temporal Decoupling Using fork()": wall time and
 * errors of each way to synchronise, at four interrupt rates. */
#include "cli/experiments.h"
#include "cli/values.h"

#include <inttypes.h>
#include <string.h>

#define DEFAULT_DURATION TICKS_PER_SECOND
/* Naive forks once a quantum; in full it would take hours. */
#define NAIVE_SHARE 100
#define NAIVE_IN_FULL_UP_TO UINT64_C(10000000)

static const struct method {
    const char *label;
    uint64_t quantum;
    const char *mode;
    const char *forecast;
    const char *plotted_as; /* NULL for those that only the table has */
} methods[] = {
    {"coupled", 10000, "coupled", NULL, NULL},
    {"plain 0", 0, MODE_PLAIN, NULL, "coupled (quantum 0)"},
    {"plain 1us", 1000, MODE_PLAIN, NULL, NULL},
    {"plain 10us", 10000, MODE_PLAIN, NULL, "plain (inexact)"},
    {"naive 10us", 10000, "naive", NULL, NULL},
    {"lockstep 10us", 10000, "lockstep", NULL, "lock-step"},
    {"checkpoint 10us", 10000, "checkpoint", NULL, NULL},
    {"auto 10us", 10000, "auto", NULL, "specfork (default)"},
    {"scout 10us", 10000, "checkpoint", "scout", NULL},
    {"periodic 10us", 10000, "checkpoint", "periodic", NULL},
};
enum {
    COUPLED = 0,
    BASELINE = 3,
    NAIVE = 4,
    METHODS = sizeof methods / sizeof methods[0]
};

static const uint64_t intervals[] = {1000000000, 100000000, 10000000, 1000000};
enum {
    INTERVALS = sizeof intervals / sizeof intervals[0]
};

struct row {
    struct outcome outcome;
    double wall_seconds; /* for the whole duration */
    bool cut_short;
    bool exact;
};

static void measure(struct study *study, uint64_t interval, struct row rows[METHODS])
{
    struct trial trials[METHODS];
    struct outcome outcomes[METHODS];
    for (size_t m = 0; m < METHODS; m++) {
        trials[m] = (struct trial){default_trial.platform, methods[m].mode,
                                   .forecast = methods[m].forecast};
        trials[m].platform.quantum = methods[m].quantum;
        trials[m].platform.arrivals.interval = interval;
        trials[m].platform.duration = study->duration;
    }
    const uint64_t share = study->duration / NAIVE_SHARE;
    if (study->duration > NAIVE_IN_FULL_UP_TO)
        trials[NAIVE].platform.duration = share > NAIVE_IN_FULL_UP_TO ? share : NAIVE_IN_FULL_UP_TO;
    study_measure(study, trials, METHODS, BASELINE, outcomes);

    for (size_t m = 0; m < METHODS; m++) {
        const double scale = (double)study->duration / (double)trials[m].platform.duration;
        trials[m].mode = methods[COUPLED].mode;
        const struct outcome coupled = scale > 1 ? trial_run_apart(&trials[m]) : outcomes[COUPLED];
        rows[m] = (struct row){outcomes[m], outcomes[m].wall_seconds * scale, scale > 1,
                               outcomes[m].result.hash == coupled.result.hash};
    }
}

static void print_row(const struct study *study, uint64_t interval, const struct method *method,
                      const struct row *row, double baseline)
{
    const struct platform_result *const result = &row->outcome.result;
    study_print(study->table, "%-9s %-16s %9.3f %8.2fx %10" PRIu64 " %7" PRIu64 " %9" PRIu64 "  %s",
                format_time(interval).text, method->label, row->wall_seconds,
                row->wall_seconds / baseline, result->lateness.interrupts, result->lateness.late,
                row->outcome.counters.rollbacks, row->exact ? "yes" : "no");
    if (row->cut_short)
        study_print(study->table, "  (cut short at %s; wall time scaled up)",
                    format_time(result->simulated).text);
    study_print(study->table, "\n");
    study_print(study->csv,
                "%" PRIu64 ",%s,%" PRIu64 ",%" PRIu64 ",%.6f,%.4f,%" PRIu64 ",%" PRIu64 ",%" PRIu64
                ",%d,%d\n",
                interval, method->label, method->quantum, result->simulated, row->wall_seconds,
                row->wall_seconds / baseline, result->lateness.interrupts, result->lateness.late,
                row->outcome.counters.rollbacks, row->exact, row->cut_short);
}

bool experiment_paper(struct study *study)
{
    static struct plot walls = {"Wall time against interrupt rate",
                                "interrupts per simulated second",
                                "wall time relative to plain 10us", .log_x = true};
    static struct plot errors = {"Late interrupts against interrupt rate",
                                 "interrupts per simulated second", "late interrupts",
                                 .log_x = true};
    study_plan(study, DEFAULT_DURATION, 3, INTERVALS * METHODS);
    study_print(study->table, "%s of simulated time; exact means the coupled run's state hash\n\n",
                format_time(study->duration).text);
    study_print(study->table, "%-9s %-16s %9s %9s %10s %7s %9s  %s\n", "interval", "method",
                "wall/s", "to plain", "interrupts", "errors", "rollbacks", "exact");
    study_print(study->csv, "interval_ns,method,quantum_ns,simulated_ns,wall_s,ratio_to_plain,"
                            "interrupts,errors,rollbacks,exact,cut_short\n");
    bool exact = true;
    for (size_t i = 0; i < INTERVALS; i++) {
        struct row rows[METHODS];
        measure(study, intervals[i], rows);
        const double rate = (double)TICKS_PER_SECOND / (double)intervals[i];
        for (size_t m = 0; m < METHODS; m++) {
            print_row(study, intervals[i], &methods[m], &rows[m], rows[BASELINE].wall_seconds);
            exact = exact && (rows[m].exact ||
                              (strcmp(methods[m].mode, MODE_PLAIN) == 0 && methods[m].quantum > 0));
            if (!methods[m].plotted_as)
                continue;
            plot_add(&walls, methods[m].plotted_as, PLOT_BOTH, rate,
                     rows[m].wall_seconds / rows[BASELINE].wall_seconds);
            plot_add(&errors, methods[m].plotted_as, PLOT_BOTH, rate,
                     (double)rows[m].outcome.result.lateness.late);
        }
        study_print(study->table, "\n");
    }
    study_save_plot(study, &walls, "paper-wall");
    study_save_plot(study, &errors, "paper-errors");
    return exact;
}
