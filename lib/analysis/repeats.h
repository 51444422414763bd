/* What repeated timings say together, on a host whose speed drifts. */
#ifndef SF_REPEATS_H
#define SF_REPEATS_H

#include <stddef.h>

/* One run of a case. The runs of a round were made one after the other. */
struct repeat {
    size_t case_index;
    double round; /* any label; NAN if the run belongs to none */
    double value; /* above 0 */
};

/* Sets typical[i] to the median of case i, after each run has been corrected for how slow its round
 * was. Every case needs a run. Reorders and overwrites `repeats`. */
void repeats_summarise(struct repeat *repeats, size_t count, double *typical);

#endif
