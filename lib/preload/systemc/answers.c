#include "preload/systemc/answers.h"

#include <string.h>

/* What the calls at the edges of a window cost. */
#define WINDOWS_PER_ROLLBACK 512
/* Beyond this, what follows an interrupt is more often chance, so it has to recur. */
#define NEAR_QUANTA 2
#define FAR_SIGHTINGS 3
/* Among answers that are spread evenly, a gap of this many mean spacings is rare. */
#define SPACINGS_PER_GAP 10
#define MOST_ROUNDS 512
#define ROUNDS_OF_LEARNING 64
#define ROUNDS_PER_REVIEW 4

static void forget(struct sf_answers *answers, size_t index)
{
    memmove(&answers->latest[index], &answers->latest[index + 1],
            (--answers->count - index) * sizeof *answers->latest);
}

static size_t find_oldest(const struct sf_answers *answers)
{
    size_t oldest = 0;
    uint64_t round = SF_NEVER;
    for (size_t i = 0; i < answers->count; i++) {
        oldest = answers->latest[i].round < round ? i : oldest;
        round = sf_min(round, answers->latest[i].round);
    }
    return oldest;
}

struct stakes {
    uint64_t quantum;
    uint64_t price;
    uint64_t rounds; /* that are remembered */
};

static void consider(struct sf_answers *answers, struct sf_span delays, uint64_t seen,
                     struct stakes stakes)
{
    const uint64_t near = sf_mul(stakes.quantum, NEAR_QUANTA);
    const uint64_t by_chance = delays.from <= near ? 0 : FAR_SIGHTINGS - 1;
    if (seen <= by_chance || answers->window_count == SF_ANSWER_WINDOWS)
        return;
    const uint64_t margin =
        (delays.until - delays.from) / 8 + sf_min(near / (seen * seen), answers->widest_gap / 2);
    const struct sf_span window = {sf_sub(delays.from, margin), sf_add(delays.until, margin)};
    const uint64_t cost = window.until - window.from + stakes.price / WINDOWS_PER_ROLLBACK;
    if (sf_mul(cost, stakes.rounds) <= sf_mul(stakes.price, seen - by_chance))
        answers->windows[answers->window_count++] = window;
}

/* The next answer falls between two neighbours in about one of the remembered rounds. */
void sf_answers_begin_round(struct sf_answers *answers, uint64_t quantum, uint64_t price)
{
    if (++answers->round > ROUNDS_OF_LEARNING && answers->round % ROUNDS_PER_REVIEW != 0)
        return;
    while (answers->count > 0 &&
           answers->round - answers->latest[find_oldest(answers)].round > MOST_ROUNDS)
        forget(answers, find_oldest(answers));
    const uint64_t first = answers->count ? answers->latest[find_oldest(answers)].round : 0;
    const struct stakes stakes = {quantum, price, answers->round - first};
    answers->widest_gap = price / stakes.rounds;
    answers->window_count = 0;
    for (size_t begin = 0, end = 0; begin < answers->count; begin = end) {
        struct sf_span delays = answers->latest[begin].delays;
        for (end++; end < answers->count; end++) {
            const uint64_t spacing = (delays.until - delays.from) / (end - begin);
            if (sf_sub(answers->latest[end].delays.from, delays.until) >
                sf_max(answers->widest_gap, SPACINGS_PER_GAP * spacing))
                break;
            delays = sf_hull(delays, answers->latest[end].delays);
        }
        consider(answers, delays, end - begin, stakes);
    }
}

/* Delays rise within a round, and those that are close count as one answer. */
void sf_answers_observe(struct sf_answers *answers, uint64_t delay)
{
    if (answers->count == SF_ANSWERS_REMEMBERED)
        forget(answers, find_oldest(answers));
    size_t slot = 0;
    for (; slot < answers->count && answers->latest[slot].delays.from <= delay; slot++) {
        struct sf_answer *const answer = &answers->latest[slot];
        if (answer->round == answers->round &&
            sf_sub(delay, answer->delays.until) <= answers->widest_gap / SF_ANSWER_WINDOWS) {
            answer->delays = sf_hull(answer->delays, (struct sf_span){delay, delay + 1});
            return;
        }
    }
    memmove(&answers->latest[slot + 1], &answers->latest[slot],
            (answers->count++ - slot) * sizeof *answers->latest);
    answers->latest[slot] = (struct sf_answer){{delay, delay + 1}, answers->round};
}

bool sf_answers_expect(const struct sf_answers *answers, uint64_t delay)
{
    for (size_t i = 0; i < answers->window_count; i++) {
        if (answers->windows[i].from <= delay && delay < answers->windows[i].until)
            return true;
    }
    return false;
}
