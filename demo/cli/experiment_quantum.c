/* The speed model of Zurstrassen et al., fitted to three quanta and checked at the others. */
#include "analysis/models.h"
#include "cli/experiments.h"
#include "cli/values.h"

#include <inttypes.h>

#define DEFAULT_DURATION (TICKS_PER_SECOND / 20)
#define DEFAULT_REPEATS 41

static const struct {
    uint64_t quantum;
    bool is_fitted;
} quanta[] = {{20, true},   {30, false},   {50, false},   {100, true},   {200, false},
              {500, false}, {1000, false}, {3000, false}, {10000, true}, {100000, false}};
enum {
    QUANTA = sizeof quanta / sizeof quanta[0]
};

bool experiment_quantum(struct study *study)
{
    static struct plot plot = {"Wall time against quantum", "quantum in ns", "wall time in s",
                               .log_x = true};
    struct trial trials[QUANTA];
    struct outcome outcomes[QUANTA];
    study_plan(study, DEFAULT_DURATION, DEFAULT_REPEATS, QUANTA);
    for (size_t i = 0; i < QUANTA; i++) {
        trials[i] = (struct trial){default_trial.platform, .mode = MODE_PLAIN};
        trials[i].platform.duration = study->duration;
        trials[i].platform.quantum = quanta[i].quantum;
    }
    study_measure(study, trials, QUANTA, QUANTA - 1, outcomes);

    struct point points[QUANTA];
    size_t count = 0;
    for (size_t i = 0; i < QUANTA; i++) {
        if (quanta[i].is_fitted)
            points[count++] =
                (struct point){(double)quanta[i].quantum, 1, outcomes[i].wall_seconds};
    }
    const struct speed_model model = fit_speed(points, count, false);
    study_print(study->table,
                "O'c = %.1f ns, so 95%% of the top speed takes a quantum of %.0f ns\n\n%-8s %11s "
                "%12s %8s\n",
                model.overhead, quantum_for_speed(&model, 0.95, 1), "quantum", "measured/s",
                "predicted/s", "error");
    study_print(study->csv, "quantum_ns,wall_s,predicted_wall_s,fitted\n");
    for (size_t i = 0; i < QUANTA; i++) {
        const double quantum = (double)quanta[i].quantum;
        const double measured = outcomes[i].wall_seconds;
        const double predicted = predict_wall(&model, quantum, 1);
        study_print(study->table, "%-8s %11.4f %12.4f %+7.1f%%%s\n",
                    format_time(quanta[i].quantum).text, measured, predicted,
                    100 * (predicted / measured - 1), quanta[i].is_fitted ? "  (fitted)" : "");
        study_print(study->csv, "%" PRIu64 ",%.6f,%.6f,%d\n", quanta[i].quantum, measured,
                    predicted, quanta[i].is_fitted);
        plot_add(&plot, "predicted", PLOT_LINE, quantum, predicted);
        plot_add(&plot, quanta[i].is_fitted ? "measured, fitted" : "measured, not fitted",
                 PLOT_POINTS, quantum, measured);
    }
    study_save_plot(study, &plot, "quantum");
    return true;
}
