/* The forecasts' logic, on made-up streams of events. */
#include "base/compiler.h"
#include "preload/systemc/answers.h"
#include "runtime/logic/echo.h"
#include "runtime/logic/periodic.h"
#include "runtime/logic/sequence.h"
#include "runtime/logic/tracker.h"
#include "support/suite.h"

enum {
    QUANTUM = 1000,
    EVENTS = 3000
};

struct score {
    unsigned unforeseen;
    uint64_t coupled;
};

static bool holds(struct sf_span window, uint64_t when)
{
    return window.from <= when && when < window.until;
}

/* Goes through the windows up to the event, as a run would. */
static void await_period(struct sf_periodic *periodic, uint64_t now, uint64_t when,
                         struct score *score)
{
    struct sf_span window = sf_periodic_next(periodic, now);
    for (; window.until <= when; window = sf_periodic_next(periodic, now)) {
        score->coupled += window.until - sf_max(now, window.from);
        now = window.until;
    }
    score->coupled += sf_sub(when, sf_max(now, window.from));
    score->unforeseen += !holds(window, when);
    sf_periodic_observe(periodic, when, QUANTUM);
}

START_TEST(interleaved_periods_are_learned)
{
    static const uint64_t periods[] = {100003, 237001, 555557};
    const uint64_t jitter = _i ? 300 : 0;
    uint64_t grid[] = {5000, 61000, 99000};
    uint64_t next[] = {5000, 61000, 99000};
    uint64_t seed = 1;
    uint64_t now = 0;
    struct sf_periodic periodic = {0};
    struct score score = {0, 0};
    for (int i = 0; i < EVENTS; i++) {
        size_t source = next[1] < next[0];
        source = next[2] < next[source] ? 2 : source;
        await_period(&periodic, now, next[source], &score);
        now = next[source];
        grid[source] += periods[source];
        next[source] = grid[source] + below(&seed, jitter);
    }
    ck_assert_uint_le(score.unforeseen, jitter ? EVENTS / 40 : 12);
    ck_assert_uint_lt(score.coupled, now / 50);
}
END_TEST

START_TEST(random_events_cause_little_coupling)
{
    uint64_t seed = 1;
    uint64_t now = 0;
    struct sf_periodic periodic = {0};
    struct score score = {0, 0};
    for (int i = 0; i < EVENTS; i++) {
        const uint64_t when = now + 1 + below(&seed, _i ? 20000 : 200000);
        await_period(&periodic, now, when, &score);
        now = when;
    }
    ck_assert_uint_lt(score.coupled, now / 100);
}
END_TEST

START_TEST(a_period_that_stops_is_given_up)
{
    struct sf_periodic periodic = {0};
    for (uint64_t when = 0; when <= 500000; when += 100000)
        sf_periodic_observe(&periodic, when, QUANTUM);
    ck_assert_uint_eq(sf_periodic_next(&periodic, 500001).from, 600000);
    ck_assert_uint_eq(sf_periodic_next(&periodic, 2000000).from, SF_NEVER);
}
END_TEST

START_TEST(an_echo_is_learned_and_forgotten)
{
    struct sf_echo echo = {0};
    sf_echo_observe(&echo, 10000, QUANTUM);
    ck_assert(!sf_echo_observe(&echo, 10120, QUANTUM));
    sf_echo_observe(&echo, 50000, QUANTUM);
    ck_assert_uint_eq(sf_echo_until(&echo), 50121);
    ck_assert(sf_echo_observe(&echo, 50120, QUANTUM));
    for (uint64_t when = 100000; when < 2000000; when += 100000)
        sf_echo_observe(&echo, when, QUANTUM);
    ck_assert_uint_eq(sf_echo_until(&echo), 0);
}
END_TEST

/* A handler's accesses, of which one gap comes twice; or, with _i set, events at random. */
START_TEST(gaps_that_recur_in_order_are_foreseen)
{
    static const uint64_t gaps[] = {36, 11, 36, 143, 93};
    static struct sf_sequence sequence;
    uint64_t seed = 1;
    unsigned foreseen = 0;
    unsigned cuts = 0;
    for (uint64_t i = 0, when = 0; i < EVENTS; i++) {
        uint64_t now = when + 1;
        when += _i || i % 6 == 5 ? 1 + below(&seed, 100000) : gaps[i % 6];
        for (; (now = sf_sequence_next(&sequence, now).from) <= when; now++, cuts++)
            foreseen += now == when;
        sf_sequence_observe(&sequence, when);
    }
    ck_assert_uint_ge(foreseen, _i ? 0 : EVENTS / 2 - 10);
    ck_assert_uint_le(cuts, _i ? 0 : EVENTS);
}
END_TEST

/* Delays in hundredths of a quantum: one of two, plus up to `jitter`. */
static const struct {
    uint64_t delays[2];
    uint64_t jitter;
    unsigned most_surprises;
    uint64_t most_coupled; /* a round */
} handlers[] = {
    {{2, 2}, 1, 1, 1},           /* acknowledges at once */
    {{150, 150}, 10, 1, 15},     /* takes over a quantum */
    {{2000, 2000}, 10, 3, 15},   /* takes many */
    {{30, 5000}, 1, 6, 3},       /* has two paths */
    {{200, 200}, 500, 12, 750},  /* varies */
    {{0, 0}, 10000, EVENTS, 25}, /* has nothing to do with the interrupt */
};

START_TEST(answers_are_foreseen_where_that_pays)
{
    struct sf_answers answers = {0};
    uint64_t seed = 1;
    uint64_t coupled = 0;
    unsigned surprises = 0;
    for (unsigned round = 0; round < EVENTS; round++) {
        sf_answers_begin_round(&answers, QUANTUM, UINT64_C(16) * QUANTUM);
        for (size_t i = 0; i < answers.window_count; i++)
            coupled += answers.windows[i].until - answers.windows[i].from;
        const uint64_t delay =
            (handlers[_i].delays[below(&seed, 2)] + below(&seed, handlers[_i].jitter)) *
            (QUANTUM / 100);
        surprises += !sf_answers_expect(&answers, delay);
        sf_answers_observe(&answers, delay);
    }
    ck_assert_uint_le(surprises, handlers[_i].most_surprises);
    ck_assert_uint_le(coupled, handlers[_i].most_coupled * (QUANTUM / 100) * EVENTS);
}
END_TEST

/* Two writes at nearly fixed delays, of which the second now and then comes much later. */
START_TEST(rare_delays_are_left_to_a_cheap_rollback)
{
    struct sf_answers answers = {0};
    uint64_t seed = 1;
    uint64_t coupled = 0;
    unsigned surprises = 0;
    for (unsigned round = 0; round < EVENTS; round++) {
        sf_answers_begin_round(&answers, QUANTUM, QUANTUM);
        for (size_t i = 0; i < answers.window_count; i++)
            coupled += answers.windows[i].until - answers.windows[i].from;
        const uint64_t first = 2000 + below(&seed, 8);
        const uint64_t second = first + 50 + (below(&seed, 50) ? 0 : below(&seed, 200));
        surprises += !sf_answers_expect(&answers, first) || !sf_answers_expect(&answers, second);
        sf_answers_observe(&answers, first);
        sf_answers_observe(&answers, second);
    }
    ck_assert_uint_le(surprises, EVENTS / 25);
    ck_assert_uint_le(coupled, UINT64_C(30) * EVENTS);
}
END_TEST

/* With _i set, each event is timed from the answer, which the scout gives at its quantum's end. */
START_TEST(a_scouts_sightings_foresee_every_event)
{
    static struct sf_sighting ring[SF_MAX_SIGHTINGS];
    static uint64_t real[EVENTS];
    uint64_t seed = 1;
    for (uint64_t i = 0, scouted = 0, actual = 0; i < EVENTS; i++) {
        const uint64_t gap = 20000 + below(&seed, 100000);
        real[i] = actual += gap;
        scouted += gap;
        const uint64_t lateness = QUANTUM - scouted % QUANTUM;
        ring[i] = (struct sf_sighting){{scouted, scouted + 1}, lateness, false};
        scouted += _i ? lateness : 0;
    }
    const struct sf_sightings sightings = {ring, EVENTS};
    struct sf_tracker tracker = {.uses_gaps = true};
    uint64_t coupled = 0;
    for (uint64_t i = 0, now = 0; i < EVENTS; now = real[i++] + 1) {
        struct sf_span window = sf_tracker_next(&tracker, sightings, now, QUANTUM);
        while (window.until <= real[i])
            window = sf_tracker_next(&tracker, sightings, window.until, QUANTUM);
        ck_assert_msg(holds(window, real[i]), "event %d", (int)i);
        coupled += real[i] - window.from;
        sf_tracker_observe(&tracker, sightings, real[i], QUANTUM);
    }
    ck_assert_int_eq(tracker.uses_gaps, _i);
    ck_assert_uint_lt(coupled, EVENTS * QUANTUM / 20);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, interleaved_periods_are_learned, 0, 2);
    tcase_add_loop_test(tests, random_events_cause_little_coupling, 0, 2);
    tcase_add_test(tests, a_period_that_stops_is_given_up);
    tcase_add_test(tests, an_echo_is_learned_and_forgotten);
    tcase_add_loop_test(tests, answers_are_foreseen_where_that_pays, 0, SF_COUNT(handlers));
    tcase_add_loop_test(tests, gaps_that_recur_in_order_are_foreseen, 0, 2);
    tcase_add_test(tests, rare_delays_are_left_to_a_cheap_rollback);
    tcase_add_loop_test(tests, a_scouts_sightings_foresee_every_event, 0, 2);
}
