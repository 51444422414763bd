/* A handler answers its device some time after the interrupt, and no queue shows when. This learns
 * the delays at which one source of interrupts is answered, and which of them are worth running
 * coupled. A round is one interrupt. Pure logic. */
#ifndef SF_SYSTEMC_ANSWERS_H
#define SF_SYSTEMC_ANSWERS_H

#include "base/span.h"

#define SF_ANSWERS_REMEMBERED 160
#define SF_ANSWER_WINDOWS 8
#define SF_LONGEST_ANSWER_QUANTA 128

struct sf_answers {
    uint64_t round;
    uint64_t widest_gap; /* between two answers that is worth running coupled */
    size_t window_count;
    struct sf_span windows[SF_ANSWER_WINDOWS]; /* the delays to run coupled in this round */
    size_t count;
    struct sf_answer {
        struct sf_span delays;
        uint64_t round;
    } latest[SF_ANSWERS_REMEMBERED]; /* ordered by delay */
};

/* Running coupled for `price` ticks costs as much as a rollback. */
void sf_answers_begin_round(struct sf_answers *answers, uint64_t quantum, uint64_t price);
void sf_answers_observe(struct sf_answers *answers, uint64_t delay);

bool sf_answers_expect(const struct sf_answers *answers, uint64_t delay);

#endif
