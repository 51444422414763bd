/* specfork tune */
#include "analysis/plot.h"
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "io/clock.h"
#include "io/memory.h"
#include "io/output.h"
#include "io/status.h"
#include "launch/foreground.h"
#include "launch/preloading.h"
#include "sweep/batch.h"
#include "sweep/grid.h"
#include "tune/advice.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_QUANTA "quantum=100ns,1us,10us"
#define DEFAULT_PLOT "specfork-tune.svg"
#define MAX_REPEATS 100
/* Without --repeats, short runs are repeated as far as both allow. */
#define DEFAULT_REPEATS "15"
#define DEFAULT_SECONDS 10
#define CURVE_POINTS 60

static struct table measured = {.path = "the runs", .delimiter = ','};
static const char *current_mode;

static void keep_row(size_t run, struct row row)
{
    row_add(&row, current_mode);
    row.line = run + 1;
    measured.rows[measured.row_count++] = row;
}

/* Returns how many runs failed. */
static size_t run_in_mode(const char *mode, size_t first, size_t count, double timeout)
{
    size_t *const runs = allocate(count, sizeof *runs);
    for (size_t i = 0; i < count; i++)
        runs[i] = first + i;
    current_mode = mode;
    (void)setenv("SPECFORK_MODE", mode, 1);
    const int signal = batch_run(&(struct batch){runs, count, 1, timeout, keep_row});
    if (signal)
        foreground_die(signal);
    free(runs);
    size_t failed = 0;
    for (size_t i = measured.row_count - count; i < measured.row_count; i++)
        failed += strcmp(row_cell(&measured.rows[i], table_column(&measured, "status")), "0") != 0;
    return failed;
}

/* Plain runs at every point. If specfork is in the simulator, speculative ones too, and one
 * coupled. No further round begins after `seconds`. */
static void measure(char **command, size_t repeats, double seconds, double timeout)
{
    char *const mode =
        format_text("%s", setting("SPECFORK_MODE") ? setting("SPECFORK_MODE") : "auto");
    grid_prepare(command, repeats, DEFAULT_QUANTA);
    if (!grid_has_axis("quantum") || grid_has_axis("mode"))
        errx(STATUS_FAILED,
             "tune needs {quantum} or {quantum_ns} in the command, where the simulator "
             "takes its quantum, and chooses the modes itself");
    preloading_prepare_as_needed(command[0]);
    measured.header = grid_header();
    row_add(&measured.header, "mode");
    const size_t count = grid_run_count();
    measured.rows = allocate(2 * count + 1, sizeof *measured.rows);

    const size_t points = count / repeats;
    const double deadline = seconds_now() + seconds;
    bool has_specfork = false;
    for (size_t first = 0; first < count && (first == 0 || seconds_now() < deadline);
         first += points) {
        const size_t failed = run_in_mode("off", first, points, timeout);
        has_specfork = *row_cell(measured.rows, table_column(&measured, "events"));
        if (has_specfork)
            (void)run_in_mode(mode, first, points, timeout);
        if (failed > 0 && isfinite(seconds))
            break; /* they would only fail again */
    }
    if (has_specfork)
        (void)run_in_mode("coupled", points - 1, 1, timeout);
    current_mode = NULL;
    free(mode);
}

static bool draw(const struct advice *advice, const struct measurements *all, const char *path)
{
    static struct plot plot = {"Wall time against quantum", "quantum in ns", "wall time in s",
                               .log_x = true};
    const struct points *const plain = &all->plain;
    const bool has_advice = advice->fast_quantum > 0 && isfinite(advice->fast_quantum);
    double low = has_advice ? advice->fast_quantum / 2 : INFINITY;
    double high = has_advice ? 2 * advice->fast_quantum : 0;
    plot.mark_x = advice->fast_quantum;
    if (has_advice)
        (void)snprintf(plot.mark_label, sizeof plot.mark_label, "recommended: %.0f ns",
                       plot.mark_x);
    for (size_t i = 0; i < plain->count; i++) {
        plot_add(&plot, "measured", PLOT_POINTS, plain->items[i].quantum, plain->items[i].value);
        low = fmin(low, plain->items[i].quantum);
        high = fmax(high, plain->items[i].quantum);
    }
    for (size_t i = 0; i < plain->count; i++) {
        const double threads = plain->items[i].threads;
        char label[48] = "predicted";
        if (advice->is_parallel)
            (void)snprintf(label, sizeof label, "predicted, %g threads", threads);
        for (int step = 0;
             step <= CURVE_POINTS && (i == 0 || threads != plain->items[i - 1].threads); step++) {
            const double quantum = low * pow(high / low, (double)step / CURVE_POINTS);
            plot_add(&plot, label, PLOT_LINE, quantum,
                     predict_wall(&advice->speed, quantum, threads));
        }
    }
    for (size_t i = 0; i < all->speculative.count; i++)
        plot_add(&plot, "with specfork", PLOT_POINTS, all->speculative.items[i].quantum,
                 all->speculative.items[i].value);
    return plot_save(&plot, path);
}

static double read_share(const char *text)
{
    const size_t length = strcspn(text, "%");
    if (strcmp(text + length, "%") != 0)
        return flags_number("max-error", text, 1e-12, 1);
    char *const digits = format_text("%.*s", (int)length, text);
    const double share = flags_number("max-error", digits, 1e-10, 100) / 100;
    free(digits);
    return share;
}

int command_tune(int argc, char **argv)
{
    const char *from = NULL;
    const char *repeats = NULL;
    const char *timeout = "0";
    const char *max_error = "0.01";
    const char *plot_path = NULL;
    bool as_json = false;
    const struct flag flags[] = {
        {"from", .value = &from},
        {"grid", .add = grid_add_axis},
        {"pick", .add = grid_add_pick},
        {"repeats", .value = &repeats},
        {"timeout", .value = &timeout},
        {"max-error", .value = &max_error},
        {"plot", .value = &plot_path},
        {"json", .is_set = &as_json},
        {0},
    };
    char **const command = flags_parse(argc, argv, flags);
    const double tolerated = read_share(max_error);
    if (!from == !*command)
        errx(STATUS_FAILED, "give either --from FILE.csv, or a command with {quantum} after --");
    if (plot_path)
        output_check(plot_path);
    if (from)
        measured = table_read(from, "wall_s");
    else
        measure(command, flags_count("repeats", repeats ? repeats : DEFAULT_REPEATS, MAX_REPEATS),
                repeats ? INFINITY : DEFAULT_SECONDS, flags_seconds("timeout", timeout));

    struct measurements all = measurements_from(&measured);
    if (all.failed > 0)
        warnx("%zu failed runs are left out", all.failed);
    const struct advice advice = advice_from(&all, tolerated);
    (as_json ? advice_print_json : advice_print)(&advice, &all);
    const char *const path = plot_path || as_json ? plot_path : DEFAULT_PLOT;
    const bool drawn = path && draw(&advice, &all, path);
    if (drawn && !as_json)
        printf("\nPlot: %s\n", path);
    measurements_free(&all);
    return plot_path && !drawn ? STATUS_FAILED : 0;
}
