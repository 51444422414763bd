#include "runtime/logic/timeline.h"
#include "runtime/logic/interval.h"
#include "runtime/logic/retry.h"
#include "support/suite.h"

static struct sf_span storage[64];
static struct sf_timeline line;

static uint64_t ask(uint64_t now, uint64_t wanted)
{
    sf_timeline_advance(&line, now);
    const uint64_t length = sf_timeline_limit(&line, wanted);
    sf_timeline_grant(&line, length);
    return length;
}

static bool is_late(uint64_t when)
{
    return sf_timeline_conflicts(&line, sf_timeline_window(&line, when, 0, 0));
}

static void fresh(void)
{
    sf_timeline_init(&line, storage, SF_COUNT(storage));
}

START_TEST(cuts_at_the_event_and_after_it)
{
    sf_timeline_couple(&line, sf_timeline_window(&line, 30, 0, 0));
    ck_assert_uint_eq(ask(0, 100), 30);
    ck_assert_uint_eq(ask(30, 100), 1);
    ck_assert(!is_late(30));
    ck_assert_uint_eq(ask(31, 100), 100);
}
END_TEST

START_TEST(widening_moves_every_cut_and_keeps_the_ends)
{
    sf_timeline_couple(&line, (struct sf_span){105, 110});
    sf_timeline_couple(&line, (struct sf_span){300, 301});
    ck_assert_uint_eq(ask(0, 100), 100);
    sf_timeline_advance(&line, 100);
    sf_timeline_widen(&line, 20);
    ck_assert_uint_eq(ask(100, 500), 1);
    ck_assert_uint_eq(ask(109, 500), 1);
    ck_assert_uint_eq(ask(110, 500), 170);
    ck_assert_uint_eq(ask(300, 500), 1);
    ck_assert_uint_eq(ask(301, 500), 500);
}
END_TEST

START_TEST(an_event_on_the_first_tick_of_a_grant_is_late)
{
    ask(100, 100);
    ck_assert(!is_late(99));
    ck_assert(is_late(100));
    ck_assert(is_late(199));
    ck_assert(!is_late(200));
}
END_TEST

START_TEST(an_unknown_time_covers_every_open_grant)
{
    ask(0, 500);
    ask(100, 100);
    const struct sf_span window = sf_timeline_window(&line, SF_NEVER, 10, 20);
    ck_assert_uint_eq(window.from, 90);
    ck_assert_uint_eq(window.until, 520);
}
END_TEST

START_TEST(a_cut_that_was_overshot_is_gone)
{
    sf_timeline_couple(&line, (struct sf_span){30, 31});
    ck_assert_uint_eq(ask(0, 100), 30);
    ck_assert_uint_eq(ask(35, 100), 100);
    ck_assert(!is_late(30));
}
END_TEST

START_TEST(margins_saturate)
{
    const struct sf_span window = sf_timeline_window(&line, SF_NEVER - 1, SF_NEVER, SF_NEVER);
    ck_assert_uint_eq(window.from, 0);
    ck_assert_uint_eq(window.until, SF_NEVER);
}
END_TEST

START_TEST(a_forgotten_grant_still_conflicts)
{
    for (uint64_t now = 0; now < 10000; now += 10)
        ask(now, 5);
    ck_assert(is_late(2));
    ck_assert(!is_late(9987));
}
END_TEST

/* Also with more windows than the heap holds. */
START_TEST(random_windows_are_coupled_and_little_else)
{
    enum {
        END = 20000
    };
    static bool wanted_coupled[END + 200];
    uint64_t seed = (uint64_t)_i;
    const size_t count = _i % 2 ? 50 : 200;
    for (size_t i = 0; i < count; i++) {
        const uint64_t from = below(&seed, END);
        const struct sf_span window = {from, from + 1 + below(&seed, 20)};
        sf_timeline_couple(&line, window);
        memset(wanted_coupled + from, true, window.until - from);
    }
    for (uint64_t now = 0; now < END;) {
        const uint64_t length = ask(now, 100);
        ck_assert(length == 1 || !memchr(wanted_coupled + now, true, length));
        if (count <= SF_COUNT(storage) && !wanted_coupled[now])
            ck_assert(length == 100 || wanted_coupled[now + length]);
        now += length;
    }
}
END_TEST

START_TEST(a_quantum_that_keeps_failing_runs_coupled)
{
    struct sf_retry retry = {0};
    for (uint64_t i = 0; i < SF_ROLLBACKS_PER_QUANTUM; i++)
        ck_assert_uint_eq(sf_retry_after_rollback(&retry, i, 100), 0);
    ck_assert_uint_eq(sf_retry_after_rollback(&retry, 9, 100), 100);
    ck_assert_uint_eq(sf_retry_after_rollback(&retry, 100, 200), 0);
}
END_TEST

START_TEST(fruitless_attempts_back_off_and_recover)
{
    struct sf_retry retry = {0};
    const struct sf_span quantum = {0, 10};
    const uint64_t expected[] = {10, 10, 20, 40, 80};
    for (size_t i = 0; i < SF_COUNT(expected); i++)
        ck_assert_uint_eq(sf_retry_after_fallback(&retry, quantum, 10, 0), expected[i]);
    ck_assert_uint_eq(sf_retry_after_fallback(&retry, quantum, 10, 50), 10);
}
END_TEST

START_TEST(the_checkpoint_interval_follows_cost_and_event_rate)
{
    const uint64_t interval = sf_checkpoint_interval(200 * SF_US, SF_SECOND);
    ck_assert(interval >= 20 * SF_MS && interval < 22 * SF_MS);
    ck_assert_uint_gt(sf_checkpoint_interval(SF_MS, SF_SECOND), interval);
    ck_assert_uint_lt(sf_checkpoint_interval(200 * SF_US, 50 * SF_MS), interval);
    ck_assert_uint_eq(sf_checkpoint_interval(SF_SECOND, SF_NEVER), SF_LONGEST_INTERVAL);
    ck_assert_uint_eq(sf_checkpoint_interval(0, 0), SF_SHORTEST_INTERVAL);
}
END_TEST

START_TEST(a_leader_that_will_be_repeated_ends_soon_unless_that_is_the_rule)
{
    ck_assert_uint_eq(sf_repeat_patience(0, 0), SF_LEAST_REPEAT_PATIENCE);
    ck_assert_uint_eq(sf_repeat_patience(20 * SF_MS, 0), 20 * SF_MS);
    ck_assert_uint_eq(sf_repeat_patience(2 * SF_MS, 3), 16 * SF_MS);
    ck_assert_uint_eq(sf_repeat_patience(SF_NEVER, 0), SF_LONGEST_INTERVAL);
    ck_assert_uint_eq(sf_repeat_patience(0, ~0U), SF_LONGEST_INTERVAL);
}
END_TEST

START_TEST(a_short_doubt_runs_coupled_and_a_long_one_is_cut)
{
    static struct sf_span cuts[1024];
    struct sf_timeline own;
    const uint64_t until = _i ? 1000000 : 450;
    sf_timeline_init(&own, cuts, SF_COUNT(cuts));
    sf_timeline_doubt(&own, (struct sf_doubt){{50, until}, 100, 0});
    uint64_t coupled = 0;
    uint64_t longest = 0;
    uint64_t length = 0;
    for (uint64_t now = 0; now < until; now += length) {
        sf_timeline_advance(&own, now);
        length = sf_timeline_limit(&own, until - now);
        coupled += length == 1;
        longest = sf_max(longest, length);
    }
    ck_assert_uint_eq(length, 1);
    ck_assert_uint_eq(coupled, _i ? 100 + 257 : 400);
    ck_assert_uint_eq(longest, _i ? (until - 150) / 256 : 50);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_short_doubt_runs_coupled_and_a_long_one_is_cut, 0, 2);
    tcase_add_checked_fixture(tests, fresh, NULL);
    tcase_add_test(tests, cuts_at_the_event_and_after_it);
    tcase_add_test(tests, widening_moves_every_cut_and_keeps_the_ends);
    tcase_add_test(tests, an_event_on_the_first_tick_of_a_grant_is_late);
    tcase_add_test(tests, an_unknown_time_covers_every_open_grant);
    tcase_add_test(tests, a_cut_that_was_overshot_is_gone);
    tcase_add_test(tests, margins_saturate);
    tcase_add_test(tests, a_forgotten_grant_still_conflicts);
    tcase_add_loop_test(tests, random_windows_are_coupled_and_little_else, 0, 4);
    tcase_add_test(tests, a_quantum_that_keeps_failing_runs_coupled);
    tcase_add_test(tests, fruitless_attempts_back_off_and_recover);
    tcase_add_test(tests, the_checkpoint_interval_follows_cost_and_event_rate);
    tcase_add_test(tests, a_leader_that_will_be_repeated_ends_soon_unless_that_is_the_rule);
}
