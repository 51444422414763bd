/* A handler answers its device some time after the interrupt, and no queue shows when. This learns
 * the delays at which one source of interrupts is answered, and which of them are worth running
 * coupled. A round is one interrupt. Pure logic. */
#ifndef SF_SYSTEMC_ANSWERS_H
#define SF_SYSTEMC_ANSWERS_H

#include "base/span.h"

#define SF_ANSWER_CLUSTERS 6
#define SF_LONGEST_ANSWER_QUANTA 128

struct sf_answers {
    struct sf_answer_cluster {
        struct sf_span delays;
        struct sf_span recent_delays;
        unsigned rounds; /* since it formed */
        unsigned seen;   /* rounds with an answer here; 0 if the slot is free */
        bool is_seen_now;
    } clusters[SF_ANSWER_CLUSTERS];
};

void sf_answers_begin_round(struct sf_answers *answers);
void sf_answers_observe(struct sf_answers *answers, uint64_t delay, uint64_t quantum);

/* The delays to run coupled for one of the clusters; empty if a rollback now and then costs less.
 */
struct sf_span sf_answers_window(const struct sf_answers *answers, size_t index, uint64_t quantum);

bool sf_answers_expect(const struct sf_answers *answers, uint64_t delay, uint64_t quantum);

#endif
