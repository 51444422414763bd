#include "runtime/logic/probe.h"
#include "base/compiler.h"
#include "support/suite.h"

#define QUANTUM 1000
#define END 50000
#define FIRST_END (QUANTUM - QUANTUM / 7)

/* Marks each tick at which a quantum begins. The caller always wants a whole quantum from now. */
static void run(struct sf_probe probe, bool begins[END])
{
    memset(begins, 0, END);
    for (uint64_t now = 0; now < END;) {
        const uint64_t length = sf_probe_limit(&probe, now, QUANTUM);
        ck_assert(length >= 1 && length <= QUANTUM);
        begins[now] = true;
        now += length;
    }
}

START_TEST(a_window_runs_coupled_and_moves_no_later_quantum)
{
    static bool begins[END];
    uint64_t seed = (uint64_t)_i;
    const uint64_t from = below(&seed, END / 2);
    const uint64_t until = from + 1 + below(&seed, (uint64_t)3 * QUANTUM);
    run((struct sf_probe){.kind = SF_PROBE_COUPLE, .window = {from, until}}, begins);
    for (uint64_t tick = 0; tick < END; tick++) {
        if (begins[tick] !=
            (tick == 0 || tick % QUANTUM == FIRST_END || (tick >= from && tick <= until)))
            ck_abort_msg("tick %lu", tick);
    }
}
END_TEST

static unsigned count(const bool *begins, uint64_t from, uint64_t until)
{
    unsigned sum = 0;
    for (uint64_t tick = from; tick < until; tick++)
        sum += begins[tick];
    return sum;
}

START_TEST(early_and_late_cuts_cover_both_edges_of_each_quantum_in_the_window)
{
    static bool early[END];
    static bool late[END];
    const struct sf_span window = {10000 + FIRST_END, 40000 + FIRST_END};
    run((struct sf_probe){.kind = SF_PROBE_CUT_EARLY, .window = window}, early);
    run((struct sf_probe){.kind = SF_PROBE_CUT_LATE, .window = window}, late);
    const uint64_t edge = QUANTUM / 25;
    unsigned in_the_middle = 0;
    for (uint64_t from = FIRST_END; from + QUANTUM < END; from += QUANTUM) {
        const uint64_t until = from + QUANTUM;
        const bool is_inside = from >= window.from && from < window.until;
        ck_assert(early[from] && late[from]);
        ck_assert_int_eq(count(early, from + 1, from + edge) > 0, is_inside);
        ck_assert_uint_eq(count(late, until - edge, until), is_inside);
        ck_assert_uint_eq(count(late, from + 1, until - edge), 0);
        in_the_middle += count(early, from + edge, until - edge);
    }
    ck_assert_uint_gt(in_the_middle, 20);
}
END_TEST

START_TEST(any_length_is_cut_within_itself)
{
    static const uint64_t lengths[] = {1, 2, 3, 129, SF_NEVER - 7};
    for (enum sf_probe_kind kind = SF_PROBE_MEASURE; kind <= SF_PROBE_CUT_LATE; kind++) {
        struct sf_probe probe = {.kind = kind, .window = {0, SF_NEVER}};
        const uint64_t length = sf_probe_limit(&probe, 7, lengths[_i]);
        ck_assert(length >= 1 && length <= lengths[_i]);
        ck_assert(kind != SF_PROBE_MEASURE || length == lengths[_i]);
    }
}
END_TEST

START_TEST(a_single_tick_does_not_shorten_a_second_request_at_that_time)
{
    struct sf_probe probe = {.kind = SF_PROBE_CUT_LATE, .window = {0, SF_NEVER}};
    ck_assert_uint_eq(sf_probe_limit(&probe, 0, 1), 1);
    ck_assert_uint_gt(sf_probe_limit(&probe, 0, QUANTUM), QUANTUM * 3 / 4);
}
END_TEST

START_TEST(steps_and_events_are_measured)
{
    struct sf_probe probe = {.kind = SF_PROBE_MEASURE};
    static const uint64_t grants[][2] = {{1, 300}, {QUANTUM, 1005}, {400, 400}, {1, 9000}, {1, 0}};
    uint64_t now = 0;
    for (size_t i = 0; i < SF_COUNT(grants); now += grants[i++][1]) {
        (void)sf_probe_limit(&probe, now, QUANTUM);
        sf_probe_note_grant(&probe, now, grants[i][0]);
    }
    ck_assert_mem_eq(&probe.steps, (&(struct sf_steps){{1, 300}, {1, 1005}}), sizeof probe.steps);
    for (uint64_t tick = 2998; tick <= 3001; tick++)
        sf_probe_note_event(&probe, tick);
    ck_assert_uint_eq(probe.events, 4);
    ck_assert_uint_eq(probe.events_on_boundaries, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_window_runs_coupled_and_moves_no_later_quantum, 0, 4);
    tcase_add_test(tests, early_and_late_cuts_cover_both_edges_of_each_quantum_in_the_window);
    tcase_add_loop_test(tests, any_length_is_cut_within_itself, 0, 5);
    tcase_add_test(tests, a_single_tick_does_not_shorten_a_second_request_at_that_time);
    tcase_add_test(tests, steps_and_events_are_measured);
}
