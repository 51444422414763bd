/* SVG line plots, drawn by gnuplot. Shared by the command and the demo. */
#ifndef SF_PLOT_H
#define SF_PLOT_H

#include <stdbool.h>
#include <stddef.h>

#define PLOT_MAX_SERIES 12
#define PLOT_MAX_POINTS 256

enum plot_style {
    PLOT_BOTH,
    PLOT_POINTS,
    PLOT_LINE
};

/* Titles and labels are the program's own text, and hold no apostrophe. */
struct plot {
    const char *title;
    const char *x_label;
    const char *y_label;
    bool log_x;
    bool log_y;
    double mark_x; /* a vertical line, if it has a label */
    char mark_label[64];
    size_t series_count;
    struct plot_series {
        char label[64];
        enum plot_style style;
        size_t count;
        double points[PLOT_MAX_POINTS][2];
    } series[PLOT_MAX_SERIES];
};

/* Adds a point to the series of that label, which begins with its first point. */
void plot_add(struct plot *plot, const char *label, enum plot_style style, double x, double y);

/* Returns false after a message, and leaves an earlier file as it was. */
bool plot_save(const struct plot *plot, const char *path);

#endif
