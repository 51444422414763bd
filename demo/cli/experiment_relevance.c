/* After Juenger et al., "Optimizing Temporal Decoupling using Event Relevance": static quanta, the
 * dynamic quantum with and without relevance, and specfork, on a platform with a busy timer block.
 */
#include "cli/experiments.h"
#include "cli/values.h"

#include <inttypes.h>

#define DEFAULT_DURATION (TICKS_PER_SECOND / 2)
#define TIMER_CHANNELS 16

static const struct {
    const char *label;
    const char *mode;
    uint64_t quantum;
} methods[] = {
    {"coupled", "coupled", 10000},    {"static 100ns", MODE_PLAIN, 100},
    {"static 1us", MODE_PLAIN, 1000}, {"static 10us", MODE_PLAIN, 10000},
    {"dynamic", MODE_DYNAMIC, 10000}, {"relevance", MODE_RELEVANCE, 10000},
    {"specfork", "auto", 10000},
};
enum {
    METHODS = sizeof methods / sizeof methods[0],
    COUPLED = 0,
    DYNAMIC = 4,
    SPECFORK = METHODS - 1
};

static const unsigned core_counts[] = {1, 2, 4, 6};
enum {
    CORE_COUNTS = sizeof core_counts / sizeof core_counts[0]
};

static struct plot speeds = {"Speed on the busy platform", "cores",
                             "real-time factor (simulated / wall)", .log_y = true};
static struct plot delays = {"Interrupt delay on the busy platform", "cores",
                             "mean ISR delay in ns", .log_y = false};

static void report(const struct study *study, unsigned cores, size_t method,
                   const struct outcome *outcomes)
{
    const struct outcome *const outcome = &outcomes[method];
    const struct lateness *const lateness = &outcome->result.lateness;
    const char *const label = methods[method].label;
    const double factor =
        (double)study->duration / (double)TICKS_PER_SECOND / outcome->wall_seconds;
    const double speed_up = outcomes[DYNAMIC].wall_seconds / outcome->wall_seconds;
    const double delay =
        lateness->interrupts ? (double)lateness->total_latency / (double)lateness->interrupts : 0;
    const bool exact = outcome->result.hash == outcomes[COUPLED].result.hash;
    study_print(study->table,
                "%5u  %-13s %7.3f %9.2fx %10" PRIu64 " %6" PRIu64 " %9" PRIu64 " %9.1f %9" PRIu64
                "  %s\n",
                cores, label, factor, speed_up, lateness->interrupts, lateness->late,
                lateness->late_from_cores, delay, lateness->worst_latency, exact ? "yes" : "no");
    study_print(study->csv,
                "%u,%s,%.6f,%.5f,%.4f,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.2f,%" PRIu64 ",%d\n",
                cores, label, outcome->wall_seconds, factor, speed_up, lateness->interrupts,
                lateness->late, lateness->late_from_cores, delay, lateness->worst_latency, exact);
    plot_add(&speeds, label, PLOT_BOTH, cores, factor);
    plot_add(&delays, label, PLOT_BOTH, cores, delay);
}

bool experiment_relevance(struct study *study)
{
    study_plan(study, DEFAULT_DURATION, 1, CORE_COUNTS * METHODS);
    study_print(study->table,
                "%s of simulated time, %d timer channels; RTF is simulated over wall time\n\n"
                "%5s  %-13s %7s %10s %10s %6s %9s %9s %9s  %s\n",
                format_time(study->duration).text, TIMER_CHANNELS, "cores", "method", "RTF",
                "to dynamic", "interrupts", "late", "late IPIs", "delay/ns", "worst/ns", "exact");
    study_print(study->csv, "cores,method,wall_s,real_time_factor,speed_up_over_dynamic,interrupts,"
                            "late,late_ipis,mean_delay_ns,worst_delay_ns,exact\n");
    bool exact = true;
    for (size_t i = 0; i < CORE_COUNTS; i++) {
        struct trial trials[METHODS];
        struct outcome outcomes[METHODS];
        for (size_t m = 0; m < METHODS; m++) {
            trials[m] = (struct trial){default_trial.platform, .mode = methods[m].mode};
            trials[m].platform.duration = study->duration;
            trials[m].platform.quantum = methods[m].quantum;
            trials[m].platform.cores = core_counts[i];
            trials[m].platform.timers = TIMER_CHANNELS;
        }
        study_measure(study, trials, METHODS, DYNAMIC, outcomes);
        for (size_t m = 0; m < METHODS; m++)
            report(study, core_counts[i], m, outcomes);
        study_print(study->table, "\n");
        exact = exact && outcomes[SPECFORK].result.hash == outcomes[COUPLED].result.hash;
    }
    study_print(study->table,
                "An interrupt from another core (IPI) is in no queue when the quantum begins,\n"
                "so only a rollback is sure to deliver it on time.\n");
    study_save_plot(study, &speeds, "relevance-speed");
    study_save_plot(study, &delays, "relevance-delay");
    return exact;
}
