/* A host thread for each core, after Zurstrassen et al., beside the same made exact. */
#include "analysis/models.h"
#include "cli/experiments.h"
#include "cli/values.h"

#include <inttypes.h>
#include <math.h>

#define DEFAULT_DURATION (TICKS_PER_SECOND / 2)
#define DEFAULT_REPEATS 3
#define CORES 2
#define SHARING_GAP 10000000
#define BASE_QUANTUM 4 /* the index of the one whose plain sequential run has speed 1 */
#define FIRST_FORECAST 4
#define LAST_FORECAST 64

static const uint64_t quanta[] = {1000, 3000, 10000, 30000, 100000, 300000, 1000000};
static const struct scheme {
    const char *name;
    const char *mode;
} schemes[] = {{"plain", MODE_PLAIN}, {"exact", "auto"}};
enum {
    QUANTA = sizeof quanta / sizeof quanta[0],
    SCHEMES = sizeof schemes / sizeof schemes[0],
    RUNS_OF_SCHEME = QUANTA * CORES, /* each quantum on one thread, then on two */
    RUNS = SCHEMES * RUNS_OF_SCHEME,
    BASELINE = BASE_QUANTUM * CORES,
};

static struct {
    struct trial trials[RUNS];
    struct outcome outcomes[RUNS];
    struct outcome coupled;
    struct speed_model models[SCHEMES];
} runs;

static void measure(struct study *study)
{
    struct trial trial = {default_trial.platform, .mode = MODE_PLAIN};
    trial.platform.duration = study->duration;
    trial.platform.cores = CORES;
    trial.platform.sharing_gap = SHARING_GAP;
    trial.platform.quantum = 0;
    runs.coupled = trial_run_apart(&trial);
    for (size_t i = 0; i < RUNS; i++) {
        trial.mode = schemes[i / RUNS_OF_SCHEME].mode;
        trial.platform.quantum = quanta[i / CORES % QUANTA];
        trial.platform.threads = (unsigned)(1 + i % CORES);
        runs.trials[i] = trial;
    }
    study_measure(study, runs.trials, RUNS, BASELINE, runs.outcomes);
}

/* The model has no term for rollbacks, which grow with the quantum. */
static void fit(void)
{
    for (size_t scheme = 0; scheme < SCHEMES; scheme++) {
        struct point points[RUNS_OF_SCHEME];
        size_t count = 0;
        for (size_t i = scheme * RUNS_OF_SCHEME; i < (scheme + 1) * RUNS_OF_SCHEME; i++) {
            const struct platform_settings *const platform = &runs.trials[i].platform;
            if (platform->quantum <= quanta[BASE_QUANTUM])
                points[count++] = (struct point){(double)platform->quantum, platform->threads,
                                                 runs.outcomes[i].wall_seconds};
        }
        runs.models[scheme] = fit_speed(points, count, true);
        runs.models[scheme].parallel =
            fmin(runs.models[scheme].parallel, 1); /* noise may give more */
    }
}

static double speed_of(double wall_seconds)
{
    return runs.outcomes[BASELINE].wall_seconds / wall_seconds;
}

static double error_of(const struct outcome *outcome)
{
    const double right = messages_mean_delay(&runs.coupled.result.messages);
    return right > 0 ? 100 * fabs(messages_mean_delay(&outcome->result.messages) / right - 1) : 0;
}

/* Returns whether the run is as exact as it should be. */
static bool show_run(struct study *study, size_t run, struct plot *speeds, struct plot *errors)
{
    const struct scheme *const scheme = &schemes[run / RUNS_OF_SCHEME];
    const struct platform_settings *const platform = &runs.trials[run].platform;
    const struct outcome *const outcome = &runs.outcomes[run];
    const double quantum = (double)platform->quantum;
    const double speed = speed_of(outcome->wall_seconds);
    const double modelled =
        speed_of(predict_wall(&runs.models[run / RUNS_OF_SCHEME], quantum, platform->threads));
    const bool is_exact = outcome->result.hash == runs.coupled.result.hash;
    study_print(study->table, "%-6s %7u %8s %6.2f %6.2f %9.1f%% %6s\n", scheme->name,
                platform->threads, format_time(platform->quantum).text, speed, modelled,
                error_of(outcome), is_exact ? "yes" : "no");
    study_print(study->csv, "%s,%u,%" PRIu64 ",measured,%.4f,%.4f,%.2f,%d\n", scheme->name,
                platform->threads, platform->quantum, speed, modelled, error_of(outcome), is_exact);

    char label[sizeof speeds->series[0].label];
    (void)snprintf(label, sizeof label, "%s, %u thread%s", scheme->name, platform->threads,
                   platform->threads > 1 ? "s" : "");
    plot_add(speeds, label, PLOT_BOTH, quantum, speed);
    plot_add(errors, label, PLOT_BOTH, quantum, error_of(outcome));
    (void)snprintf(label, sizeof label, "%s, %d threads, fitted model", scheme->name, CORES);
    if (platform->threads == CORES)
        plot_add(speeds, label, PLOT_LINE, quantum, modelled);
    return is_exact || scheme == schemes;
}

static void show_forecast(struct study *study)
{
    static struct plot plot = {"Forecast, not measured: speed with more host cores",
                               "host cores, and as many simulated ones",
                               "speed, plain on one thread = 1", .log_x = true};
    const uint64_t quantum = quanta[BASE_QUANTUM];
    study_print(study->table,
                "\nForecast, not measured: speed at %s with as many simulated cores as host cores\n"
                "%-6s %8s %7s",
                format_time(quantum).text, "scheme", "parallel", "O'c/ns");
    for (unsigned cores = FIRST_FORECAST; cores <= LAST_FORECAST; cores *= 2)
        study_print(study->table, " %6u", cores);
    for (size_t i = 0; i < SCHEMES; i++) {
        const struct speed_model *const model = &runs.models[i];
        char label[sizeof plot.series[0].label];
        (void)snprintf(label, sizeof label, "%s, forecast", schemes[i].name);
        study_print(study->table, "\n%-6s %7.0f%% %7.0f", schemes[i].name, 100 * model->parallel,
                    model->overhead);
        for (unsigned cores = FIRST_FORECAST; cores <= LAST_FORECAST; cores *= 2) {
            const double speed = speed_of(predict_wall(model, (double)quantum, cores));
            study_print(study->table, " %6.2f", speed);
            study_print(study->csv, "%s,%u,%" PRIu64 ",forecast,,%.4f,,\n", schemes[i].name, cores,
                        quantum, speed);
            plot_add(&plot, label, PLOT_BOTH, cores, speed);
        }
    }
    study_print(study->table, "\n");
    study_save_plot(study, &plot, "parallel-forecast");
}

bool experiment_parallel(struct study *study)
{
    static struct plot speeds = {"Speed of two cores against quantum", "quantum in ns",
                                 "speed, plain on one thread at 100 us = 1", .log_x = true};
    static struct plot errors = {"Error of two cores against quantum", "quantum in ns",
                                 "error of the mean delay of a message in %", .log_x = true};
    study_plan(study, DEFAULT_DURATION, DEFAULT_REPEATS, RUNS);
    measure(study);
    fit();
    study_print(study->table, "%-6s %7s %8s %6s %6s %10s %6s\n", "scheme", "threads", "quantum",
                "speed", "model", "error", "exact");
    study_print(study->csv,
                "scheme,threads,quantum_ns,kind,speed,model_speed,error_percent,exact\n");
    bool is_exact = true;
    for (size_t i = 0; i < RUNS; i++) {
        const size_t series = i / QUANTA;
        const size_t run = series / CORES * RUNS_OF_SCHEME + i % QUANTA * CORES + series % CORES;
        is_exact &= show_run(study, run, &speeds, &errors);
    }
    study_save_plot(study, &speeds, "parallel-speed");
    study_save_plot(study, &errors, "parallel-error");
    show_forecast(study);
    return is_exact;
}
