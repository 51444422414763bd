/* Figures 5 and 6 of Jung et al., "Speculative Temporal Decoupling Using fork()": wall time and
 * errors of each way to synchronise, at four interrupt rates. */
#include "cli/study.h"
#include "cli/values.h"

#include <inttypes.h>

#define DEFAULT_DURATION (2 * TICKS_PER_SECOND)
/* Naive forks once a quantum; in full it would take hours. */
#define NAIVE_SHARE 200
#define NAIVE_IN_FULL_UP_TO UINT64_C(10000000)

static const struct method {
    const char *label;
    const char *mode;
    uint64_t quantum;
    bool must_be_exact;
    bool is_slow;
} methods[] = {
    {"coupled", "coupled", 10000, true, false},
    {"plain 0", MODE_PLAIN, 0, true, false},
    {"plain 1us", MODE_PLAIN, 1000, false, false},
    {"plain 10us", MODE_PLAIN, 10000, false, false},
    {"naive 10us", "naive", 10000, true, true},
    {"lockstep 10us", "lockstep", 10000, true, false},
};
enum {
    COUPLED = 0,
    BASELINE = 3,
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

static struct row measure(struct study *study, uint64_t interval, const struct method *method,
                          const struct row *coupled)
{
    struct trial trial = default_trial;
    trial.mode = method->mode;
    trial.platform.quantum = method->quantum;
    trial.platform.arrivals.interval = interval;
    trial.platform.duration = study->duration;
    struct row row = {.cut_short = method->is_slow && study->duration > NAIVE_IN_FULL_UP_TO};
    if (row.cut_short) {
        const uint64_t share = study->duration / NAIVE_SHARE;
        trial.platform.duration = share > NAIVE_IN_FULL_UP_TO ? share : NAIVE_IN_FULL_UP_TO;
    }
    row.outcome = study_measure(study, &trial, method->label);
    row.wall_seconds =
        row.outcome.wall_seconds * (double)study->duration / (double)trial.platform.duration;

    uint64_t reference = coupled ? coupled->outcome.result.hash : row.outcome.result.hash;
    if (row.cut_short) {
        trial.mode = methods[COUPLED].mode;
        reference = trial_run_apart(&trial).result.hash;
    }
    row.exact = row.outcome.result.hash == reference;
    return row;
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
    if (!study->duration)
        study->duration = DEFAULT_DURATION;
    study->trials_planned = INTERVALS * METHODS;
    study_print(study->table, "%s of simulated time; exact means the coupled run's state hash\n\n",
                format_time(study->duration).text);
    study_print(study->table, "%-9s %-16s %9s %9s %10s %7s %9s  %s\n", "interval", "method",
                "wall/s", "to plain", "interrupts", "errors", "rollbacks", "exact");
    study_print(study->csv, "interval_ns,method,quantum_ns,simulated_ns,wall_s,ratio_to_plain,"
                            "interrupts,errors,rollbacks,exact,cut_short\n");
    bool exact = true;
    for (size_t i = 0; i < INTERVALS; i++) {
        struct row rows[METHODS];
        for (size_t m = 0; m < METHODS; m++)
            rows[m] = measure(study, intervals[i], &methods[m], m ? &rows[COUPLED] : NULL);
        for (size_t m = 0; m < METHODS; m++) {
            print_row(study, intervals[i], &methods[m], &rows[m], rows[BASELINE].wall_seconds);
            exact = exact && (rows[m].exact || !methods[m].must_be_exact);
        }
        study_print(study->table, "\n");
    }
    return exact;
}
