/* Finds the lines that differ but are no results: those that tell of the host, or of the quanta.
 * Each function gives patterns for --ignore. */
#ifndef TOOLS_STRAY_LINES_H
#define TOOLS_STRAY_LINES_H

#include "io/words.h"
#include "verify/trial.h"

struct stray_lines {
    struct words patterns;
    bool is_all;    /* nothing would be left to compare */
    bool is_unsure; /* nothing in them speaks of the host, so they may be results */
};

/* Of two equal runs. There are no patterns if more differs than a few such lines. */
struct stray_lines stray_lines_of_equal_runs(const struct trial *a, const struct trial *b);

/* Those whose words give them away, such as a speed in whole MIPS or an echo of the quantum. */
struct stray_lines stray_lines_about_host(const struct trial *a, const struct trial *b);
struct stray_lines stray_lines_about_quanta(const struct trial *a, const struct trial *b);

/* Those that come more often, or hold a larger number, in step with the number of quanta. */
struct stray_lines stray_lines_counting_quanta(const struct trial *few, const struct trial *many);

#endif
