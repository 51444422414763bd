#include "analysis/plot.h"

#include <err.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

void plot_add(struct plot *plot, const char *label, enum plot_style style, double x, double y)
{
    size_t i = 0;
    while (i < plot->series_count && strcmp(plot->series[i].label, label) != 0)
        i++;
    if (i == PLOT_MAX_SERIES || plot->series[i].count == PLOT_MAX_POINTS)
        return;
    struct plot_series *const series = &plot->series[i];
    plot->series_count += i == plot->series_count;
    (void)snprintf(series->label, sizeof series->label, "%s", label);
    series->style = style;
    series->points[series->count][0] = x;
    series->points[series->count++][1] = y;
}

static void write_script(FILE *to, const struct plot *plot)
{
    static const char *const styles[] = {"linespoints", "points", "lines"};
    static const char *const colours[] = {"555555", "56b4e9", "0072b2", "009e73", "cc79a7",
                                          "e69f00", "8c564b", "d55e00", "9467bd", "bcbd22"};
    (void)fprintf(to,
                  "set terminal svg size 760,440 font 'sans,13' background 'white' noenhanced\n"
                  "set title '%s'\nset xlabel '%s'\nset ylabel '%s'\nset key outside right top\n"
                  "set grid\nset format xy '%%g'\nset autoscale fix\n"
                  "set offsets graph 0.03, graph 0.03, graph 0.05, graph 0.03\n%s%s",
                  plot->title, plot->x_label, plot->y_label, plot->log_x ? "set logscale x\n" : "",
                  plot->log_y ? "set logscale y\n" : "");
    if (*plot->mark_label)
        (void)fprintf(to,
                      "set arrow from first %.9g, graph 0 to first %.9g, graph 1 nohead dt 2 lw 2\n"
                      "set label '%s' at first %.9g, graph 0.97 right rotate offset -1, 0\n",
                      plot->mark_x, plot->mark_x, plot->mark_label, plot->mark_x);
    (void)fputs("plot", to);
    for (size_t i = 0; i < plot->series_count; i++)
        (void)fprintf(to, "%s '-' title '%s' with %s lw 2 lc rgb '#%s'", i ? "," : "",
                      plot->series[i].label, styles[plot->series[i].style],
                      colours[i % (sizeof colours / sizeof colours[0])]);
    (void)fputc('\n', to);
    for (const struct plot_series *series = plot->series;
         series < plot->series + plot->series_count; series++) {
        for (size_t i = 0; i < series->count; i++)
            (void)fprintf(to, "%.9g %.9g\n", series->points[i][0], series->points[i][1]);
        (void)fputs("e\n", to);
    }
    rewind(to);
}

/* What is preloaded is meant for the simulator. To be freed. */
static char **environment_without_preload(void)
{
    size_t count = 0;
    while (environ[count])
        count++;
    char **const kept = calloc(count + 1, sizeof *kept);
    for (size_t i = 0, used = 0; kept && i < count; i++) {
        if (strncmp(environ[i], "LD_PRELOAD=", strlen("LD_PRELOAD=")) != 0)
            kept[used++] = environ[i];
    }
    return kept;
}

/* Returns NULL, or what went wrong.
 * gnuplot never sees the user's path, in which it would expand pipes and backquotes. */
static const char *draw(FILE *script, FILE *picture)
{
    char *const arguments[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t actions;
    (void)posix_spawn_file_actions_init(&actions);
    (void)posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    (void)posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    pid_t pid;
    int status = -1;
    char **const environment = environment_without_preload();
    const int error = posix_spawnp(&pid, arguments[0], &actions, NULL, arguments, environment);
    free(environment);
    if (!error)
        (void)waitpid(pid, &status, 0);
    (void)posix_spawn_file_actions_destroy(&actions);
    if (error)
        return "gnuplot cannot be run; install gnuplot-nox";
    return status == 0 ? NULL : "gnuplot failed; see its message";
}

static bool copy_to(const char *path, FILE *picture)
{
    FILE *const file = fopen(path, "we");
    if (!file)
        return false;
    rewind(picture);
    for (int byte; (byte = getc(picture)) != EOF;)
        (void)putc(byte, file);
    const bool failed = ferror(file);
    return fclose(file) == 0 && !failed;
}

bool plot_save(const struct plot *plot, const char *path)
{
    FILE *const files[] = {tmpfile(), tmpfile()};
    if (files[0] && files[1])
        write_script(files[0], plot);
    const char *const fault =
        files[0] && files[1] ? draw(files[0], files[1]) : "there is no room for a temporary file";
    const bool saved = !fault && copy_to(path, files[1]);
    if (fault)
        warnx("cannot draw '%s': %s", path, fault);
    else if (!saved)
        warn("cannot write '%s'", path);
    for (size_t i = 0; i < 2; i++) {
        if (files[i])
            (void)fclose(files[i]);
    }
    return saved;
}
