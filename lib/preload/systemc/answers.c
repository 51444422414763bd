#include "preload/systemc/answers.h"

/* Costs, in coupled time. */
#define QUANTA_PER_ROLLBACK 16
#define WINDOWS_PER_QUANTUM 16
/* Beyond this, what follows an interrupt is more often chance, so it has to recur. */
#define NEAR_QUANTA 2
#define FAR_SIGHTINGS 3
/* Old rounds fade, so that one outlier does not widen a cluster for good. */
#define MEMORY 256

void sf_answers_begin_round(struct sf_answers *answers)
{
    for (size_t i = 0; i < SF_ANSWER_CLUSTERS; i++) {
        struct sf_answer_cluster *const cluster = &answers->clusters[i];
        cluster->is_seen_now = false;
        if (cluster->seen == 0 || ++cluster->rounds < 2 * MEMORY)
            continue;
        const bool is_alive = cluster->recent_delays.until > 0;
        *cluster = (struct sf_answer_cluster){.delays = cluster->recent_delays,
                                              .rounds = MEMORY,
                                              .seen = is_alive ? (cluster->seen + 1) / 2 : 0};
    }
}

static uint64_t distance(struct sf_span delays, uint64_t delay)
{
    return sf_max(sf_sub(delays.from, delay), sf_sub(delay + 1, delays.until));
}

static bool is_rarer(const struct sf_answer_cluster *one, const struct sf_answer_cluster *other)
{
    return other->seen > 0 && one->seen * other->rounds <= other->seen * one->rounds;
}

/* The nearest cluster, or a new one in place of the rarest. */
static struct sf_answer_cluster *cluster_for(struct sf_answers *answers, uint64_t delay,
                                             uint64_t quantum)
{
    struct sf_answer_cluster *nearest = NULL;
    struct sf_answer_cluster *rarest = answers->clusters;
    uint64_t reach = sf_max(quantum, delay) / 4;
    for (size_t i = 0; i < SF_ANSWER_CLUSTERS; i++) {
        struct sf_answer_cluster *const cluster = &answers->clusters[i];
        if (cluster->seen > 0 && distance(cluster->delays, delay) <= reach) {
            reach = distance(cluster->delays, delay);
            nearest = cluster;
        }
        if (is_rarer(cluster, rarest))
            rarest = cluster;
    }
    if (nearest)
        return nearest;
    *rarest = (struct sf_answer_cluster){.rounds = 1};
    return rarest;
}

void sf_answers_observe(struct sf_answers *answers, uint64_t delay, uint64_t quantum)
{
    struct sf_answer_cluster *const cluster = cluster_for(answers, delay, quantum);
    const struct sf_span tick = {delay, delay + 1};
    cluster->delays = sf_hull(cluster->delays, tick);
    cluster->recent_delays = sf_hull(cluster->recent_delays, tick);
    cluster->seen += !cluster->is_seen_now;
    cluster->is_seen_now = true;
}

struct sf_span sf_answers_window(const struct sf_answers *answers, size_t index, uint64_t quantum)
{
    const struct sf_answer_cluster *const cluster = &answers->clusters[index];
    const struct sf_span delays = cluster->delays;
    const uint64_t seen = cluster->seen;
    const uint64_t near = sf_mul(quantum, NEAR_QUANTA);
    if (seen < (delays.from <= near ? 1 : FAR_SIGHTINGS))
        return (struct sf_span){0, 0};
    const uint64_t margin = (delays.until - delays.from) / 8 + near / (seen * seen);
    const struct sf_span window = {sf_sub(delays.from, margin), sf_add(delays.until, margin)};
    const uint64_t cost = window.until - window.from + quantum / WINDOWS_PER_QUANTUM;
    const bool pays = sf_mul(cost, cluster->rounds) <= sf_mul(quantum, QUANTA_PER_ROLLBACK * seen);
    return pays ? window : (struct sf_span){0, 0};
}

bool sf_answers_expect(const struct sf_answers *answers, uint64_t delay, uint64_t quantum)
{
    for (size_t i = 0; i < SF_ANSWER_CLUSTERS; i++) {
        const struct sf_span window = sf_answers_window(answers, i, quantum);
        if (window.from <= delay && delay < window.until)
            return true;
    }
    return false;
}
