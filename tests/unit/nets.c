/* Latency Petri nets on their own. */
#include "support/nets.h"

#include <stdlib.h>

static struct specfork_net *net;
static uint64_t end_times[512];
static uint64_t end_fields[512];
static size_t ends;

static void set_up(void)
{
    capture_stderr();
    net = specfork_net_create("test");
}

static void tear_down(void)
{
    specfork_net_destroy(net);
}

static void note_end(void *context, const struct specfork_token *token)
{
    (void)context;
    end_times[ends] = specfork_net_now(net);
    end_fields[ends++] = token->field[0];
}

#define assert_ends(values, ...)                                                                   \
    do {                                                                                           \
        const uint64_t expected[] = {__VA_ARGS__};                                                 \
        ck_assert_uint_eq(ends, sizeof expected / sizeof *expected);                               \
        for (size_t i = 0; i < ends; i++)                                                          \
            ck_assert_uint_eq((values)[i], expected[i]);                                           \
    } while (0)

static struct specfork_stage_usage usage_of(int transition)
{
    struct specfork_stage_usage usage = {.size = sizeof usage};
    ck_assert_int_eq(specfork_net_get_usage(net, transition, &usage), 0);
    return usage;
}

static int delay_by_field(void *field, struct specfork_firing *firing)
{
    firing->delay = firing->token.field[field ? *(const size_t *)field : 0];
    return 1;
}

START_TEST(a_pipeline_overlaps_up_to_its_depth)
{
    PLACE(net, "in", .tokens = 5);
    TRANSITION(net, "pipe", {{"in"}}, .delay = 10, .depth = 3, .interval = 2, .effect = note_end);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    assert_ends(end_times, 10, 12, 14, 20, 22);
}

START_TEST(a_short_firing_does_not_overtake_a_long_one)
{
    const int in = PLACE(net, "in");
    TRANSITION(net, "pipe", {{"in"}}, .depth = 9, .rule = delay_by_field, .effect = note_end);
    PUT(net, in, 7), PUT(net, in, 1), PUT(net, in, 8);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    assert_ends(end_times, 7, 7, 8);
    assert_ends(end_fields, 7, 1, 8);
}

START_TEST(a_full_place_stalls_the_stage_before_it)
{
    PLACE(net, "in", .tokens = 4);
    PLACE(net, "between", .capacity = 1);
    const int fast = TRANSITION(net, "fast", {{"in"}}, {{"between"}}, .delay = 1);
    const int slow = TRANSITION(net, "slow", {{"between"}}, .delay = 10, .effect = note_end);
    ck_assert_int_eq(specfork_net_advance(net, 5), 0);
    ck_assert_uint_eq(usage_of(fast).stalled, 2);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    assert_ends(end_times, 11, 21, 31, 41);
    ck_assert_uint_eq(usage_of(fast).busy, 4);
    ck_assert_uint_eq(usage_of(fast).stalled, 8 + 9);
    ck_assert_uint_eq(usage_of(slow).busy, 40);
    ck_assert_uint_eq(usage_of(slow).firings, 4);
    ck_assert_str_eq(usage_of(slow).name, "slow");
    ck_assert_int_eq(specfork_net_get_usage(net, 2, SIZED(specfork_stage_usage, NULL)), -ENOENT);
}

static int only_odd(void *context, struct specfork_firing *firing)
{
    (void)context;
    return firing->token.field[0] % 2 != 0;
}

START_TEST(the_first_transition_whose_guard_agrees_gets_the_token)
{
    const int in = PLACE(net, "in");
    TRANSITION(net, "odd", {{"in"}}, .delay = 1, .depth = 9, .rule = only_odd, .effect = note_end);
    TRANSITION(net, "any", {{"in"}}, .delay = 5, .depth = 9, .effect = note_end);
    PUT(net, in, 2), PUT(net, in, 3), PUT(net, in, 4), PUT(net, in, 5);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    assert_ends(end_fields, 3, 5, 2, 4);
}

/* A header tells how many words follow. */
static int sum_packet(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->take[1] = (uint32_t)firing->in[0]->field[0];
    firing->token.field[0] = 0;
    for (size_t i = 0; i < firing->take[1] && specfork_net_peek(firing, 1, i); i++)
        firing->token.field[0] += specfork_net_peek(firing, 1, i)->field[0];
    firing->give[0] = firing->take[1];
    return 1;
}

START_TEST(weights_follow_the_tokens)
{
    const int headers = PLACE(net, "headers");
    const int words = PLACE(net, "words");
    const int out = PLACE(net, "out");
    TRANSITION(net, "sum", {{"headers"}, {"words", .is_optional = 1}}, {{"out"}}, .delay = 1,
               .rule = sum_packet, .effect = note_end);
    PUT(net, headers, 0), PUT(net, headers, 2), PUT(net, words, 10);
    ck_assert_int_eq(specfork_net_advance(net, 50), 0);
    PUT(net, words, 20);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    assert_ends(end_times, 1, 51);
    struct specfork_token token;
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(specfork_net_take(net, out, &token), 0);
        ck_assert_uint_eq(token.field[0], 30);
    }
    ck_assert_int_eq(specfork_net_take(net, out, &token), -EAGAIN);
}

START_TEST(idle_cycles_are_skipped_and_the_next_is_told)
{
    const uint64_t long_time = UINT64_C(1) << 60;
    const int in = PLACE(net, "in", .capacity = 1);
    TRANSITION(net, "slow", {{"in"}}, .delay = long_time, .effect = note_end);
    ck_assert_int_eq(specfork_net_advance(net, 7), 0);
    ck_assert_uint_eq(specfork_net_next(net), SPECFORK_NEVER);
    ck_assert_int_eq(PUT(net, in, 0), 0);
    ck_assert_int_eq(PUT(net, in, 0), -EAGAIN);
    ck_assert_uint_eq(specfork_net_next(net), 7);
    ck_assert_int_eq(specfork_net_finish(net, 1000), -ETIMEDOUT);
    ck_assert_uint_eq(specfork_net_next(net), 7 + long_time);
    ck_assert_int_eq(specfork_net_advance(net, SPECFORK_NEVER), 0);
    assert_ends(end_times, 7 + long_time);
}

enum {
    STAGES = 4,
    ITEMS = 200
};

/* The recurrence for stages in a row, with finite buffers and blocking after service. */
static uint64_t last_end(uint64_t (*delays)[STAGES], const uint64_t *capacities,
                         const uint64_t *depths, size_t item)
{
    static uint64_t starts[ITEMS][STAGES];
    static uint64_t finishes[ITEMS][STAGES];
    for (size_t s = 0; s < STAGES; s++) {
        uint64_t start = s ? finishes[item][s - 1] : 0;
        if (item >= depths[s] && finishes[item - depths[s]][s] > start)
            start = finishes[item - depths[s]][s];
        if (item > 0 && starts[item - 1][s] + 1 > start)
            start = starts[item - 1][s] + 1;
        uint64_t finish = start + delays[item][s];
        if (item > 0 && finishes[item - 1][s] + 1 > finish)
            finish = finishes[item - 1][s] + 1;
        if (s + 1 < STAGES && item >= capacities[s] && starts[item - capacities[s]][s + 1] > finish)
            finish = starts[item - capacities[s]][s + 1];
        starts[item][s] = start;
        finishes[item][s] = finish;
    }
    return finishes[item][STAGES - 1];
}

START_TEST(random_rows_of_stages_follow_their_recurrence)
{
    static const char *const names[] = {"a", "b", "c", "d", "e"};
    static size_t fields[STAGES] = {0, 1, 2, 3};
    uint64_t seed = (uint64_t)_i;
    uint64_t delays[ITEMS][STAGES];
    uint64_t capacities[STAGES];
    uint64_t depths[STAGES];
    const int in = PLACE(net, names[0]);
    for (size_t s = 0; s < STAGES; s++) {
        capacities[s] = 1 + below(&seed, 3);
        depths[s] = 1 + below(&seed, 6);
        PLACE(net, names[s + 1], .capacity = s + 1 < STAGES ? capacities[s] : 0);
        TRANSITION(net, names[s], {{names[s]}}, {{names[s + 1]}}, .depth = depths[s], .interval = 1,
                   .rule = delay_by_field, .effect = s + 1 < STAGES ? NULL : note_end,
                   .context = &fields[s]);
    }
    for (size_t item = 0; item < ITEMS; item++) {
        struct specfork_token token;
        for (size_t s = 0; s < STAGES; s++)
            token.field[s] = delays[item][s] = below(&seed, below(&seed, 8) ? 4 : 40);
        specfork_net_put(net, in, &token);
    }
    for (uint64_t cycle = 0; specfork_net_next(net) != SPECFORK_NEVER; cycle += below(&seed, 30))
        ck_assert_int_eq(specfork_net_advance(net, cycle), 0);
    ck_assert_uint_eq(ends, ITEMS);
    for (size_t item = 0; item < ITEMS; item++)
        ck_assert_uint_eq(end_times[item], last_end(delays, capacities, depths, item));
}

static const struct {
    struct specfork_transition transition;
    const char *text;
} malformed[] = {
    {{.name = "t", .in = {{"nowhere"}}}, "transition 't' names 'nowhere', which is no place"},
    {{.name = "t", .in = {{"p", 3}}}, "transition 't' moves more tokens than place 'p' can hold"},
    {{.name = "t", .in = {{"p"}, {"p"}}}, "transition 't' names place 'p' twice"},
    {{.name = "t", .in = {[1] = {"p"}}}, "transition 't' has a gap"},
    {{.name = "t", .out = {{"p"}}}, "transition 't' has no input"},
    {{.name = "t", .in = {{"p", .is_optional = 1}}}, "'t' has an optional input and no rule"},
    {{.name = "first", .in = {{"p"}}}, "two transitions are called 'first'"},
    {{.in = {{"p"}}}, "transition number 1 has no name"},
};

START_TEST(a_malformed_transition_is_named_and_fails_the_net)
{
    struct specfork_transition transition = malformed[_i].transition;
    transition.size = sizeof transition;
    PLACE(net, "p", .capacity = 2);
    TRANSITION(net, "first", {{"p"}});
    ck_assert_int_eq(specfork_net_add_transition(net, &transition), -EINVAL);
    assert_said("net 'test' is malformed: ");
    assert_said(malformed[_i].text);
    ck_assert_int_eq(specfork_net_advance(net, 1), -EINVAL);
}

START_TEST(so_is_a_malformed_place)
{
    static const char *const texts[] = {"two places are called 'p'", "'q' starts with more tokens",
                                        "'q' is joined to no transition",
                                        "'q' comes after the net has run"};
    PLACE(net, "p");
    TRANSITION(net, "t", {{"p"}});
    if (_i == 3)
        specfork_net_advance(net, 0);
    PLACE(net, _i ? "q" : "p", .capacity = 1, .tokens = _i == 1 ? 2 : 0);
    ck_assert_int_eq(specfork_net_advance(net, 1), -EINVAL);
    assert_said(texts[_i]);
}

START_TEST(two_that_hold_each_others_lock_are_a_deadlock)
{
    const int jobs = PLACE(net, "jobs", .is_open = 1);
    PLACE(net, "lock A", .tokens = 1), PLACE(net, "lock B", .tokens = 1);
    PLACE(net, "has A"), PLACE(net, "has B");
    TRANSITION(net, "take A", {{"jobs"}, {"lock A"}}, {{"has A"}}, .delay = 3);
    TRANSITION(net, "take B", {{"jobs"}, {"lock B"}}, {{"has B"}}, .delay = 4);
    TRANSITION(net, "then B", {{"has A"}, {"lock B"}}, {{"lock A"}, {"lock B"}});
    TRANSITION(net, "then A", {{"has B"}, {"lock A"}}, {{"lock A"}, {"lock B"}});
    PUT(net, jobs, 0);
    ck_assert_int_eq(specfork_net_finish(net, 100), 0);
    PUT(net, jobs, 0), PUT(net, jobs, 0);
    ck_assert_int_eq(specfork_net_finish(net, 100), -EDEADLK);
    assert_said("net 'test' is deadlocked at cycle 7: 'then B' waits for tokens in 'lock B'; "
                "'then A' waits for tokens in 'lock A'.");
}

START_TEST(a_wait_for_the_outside_is_a_deadlock_unless_the_place_is_open)
{
    const int in = PLACE(net, "in");
    PLACE(net, "between", .capacity = 1);
    PLACE(net, "out", .capacity = 1, .is_open = (uint64_t)_i);
    TRANSITION(net, "one", {{"in"}}, {{"between"}}, .delay = 1);
    TRANSITION(net, "two", {{"between"}}, {{"out"}}, .delay = 1);
    for (int i = 0; i < 9; i++)
        PUT(net, in, 0);
    ck_assert_int_eq(specfork_net_finish(net, 100), _i ? 0 : -EDEADLK);
    if (!_i)
        assert_said("'one' waits for room in 'between'; 'two' waits for room in 'out'");
}

static int give_nine(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->give[0] = 9;
    return 1;
}

START_TEST(an_open_place_excuses_only_the_wait_that_it_can_end)
{
    static const char *const texts[] = {"'t' waits for room in 'closed'",
                                        "'t' waits for tokens in 'closed'",
                                        "'t' waits for room in 'open'"};
    const struct specfork_arc closed = {.place = "closed"};
    const struct specfork_arc open = {.place = "open"};
    const struct specfork_arc none = {NULL};
    const int in = PLACE(net, "in");
    PLACE(net, "open", .capacity = 1, .tokens = _i == 0, .is_open = 1);
    PLACE(net, "closed", .capacity = 1, .tokens = _i == 0);
    TRANSITION(net, "t", {{"in"}, _i == 1 ? open : none, _i == 1 ? closed : none}, {open, closed},
               .rule = _i == 2 ? give_nine : NULL);
    PUT(net, in, 0);
    ck_assert_int_eq(specfork_net_finish(net, 100), -EDEADLK);
    assert_said(texts[_i]);
}

START_TEST(an_interval_that_nothing_waits_for_takes_no_time)
{
    PLACE(net, "in", .tokens = 2);
    TRANSITION(net, "rare", {{"in"}}, .delay = 1, .depth = 2, .interval = 1000);
    TRANSITION(net, "other", {{"in"}}, .delay = 1);
    ck_assert_int_eq(specfork_net_finish(net, 99), 0);
    ck_assert_uint_eq(specfork_net_now(net), 1);
}

START_TEST(a_token_that_no_guard_takes_is_a_deadlock)
{
    const int in = PLACE(net, "in");
    TRANSITION(net, "odd", {{"in"}}, .rule = only_odd);
    PUT(net, in, 2);
    ck_assert_int_eq(specfork_net_finish(net, 100), -EDEADLK);
    assert_said("the rule of 'odd' refuses");
}

START_TEST(a_loop_in_zero_time_is_named)
{
    PLACE(net, "in", .tokens = 1), PLACE(net, "here"), PLACE(net, "there");
    TRANSITION(net, "enter", {{"in"}}, {{"here"}}, .delay = 5);
    TRANSITION(net, "go", {{"here"}}, {{"there"}});
    TRANSITION(net, "come", {{"there"}}, {{"here"}});
    ck_assert_int_eq(specfork_net_advance(net, 9), -ELOOP);
    assert_said("net 'test' loops in zero time at cycle 5, through 'go', 'come';");
}

START_TEST(a_negative_delay_is_named)
{
    const int in = PLACE(net, "in");
    TRANSITION(net, "t", {{"in"}}, .rule = delay_by_field);
    specfork_net_advance(net, 9);
    PUT(net, in, (uint64_t)-3);
    ck_assert_int_eq(specfork_net_finish(net, 99), -ERANGE);
    assert_said("the delay of transition 't'");
}

static int put_in_a_rule(void *context, struct specfork_firing *firing)
{
    (void)context, (void)firing;
    return PUT(net, 0, 0) == 0;
}

START_TEST(a_rule_may_not_change_the_net)
{
    PLACE(net, "in", .tokens = 1);
    TRANSITION(net, "t", {{"in"}}, .rule = put_in_a_rule);
    ck_assert_int_eq(specfork_net_advance(net, 9), -EBUSY);
    assert_said("specfork_net_put was called from a rule");
}

START_TEST(names_stay_text_in_dot)
{
    char *text = NULL;
    size_t size = 0;
    FILE *const file = open_memstream(&text, &size);
    PLACE(net, "a\"]; x [\\N&lt;\n", .capacity = 4, .tokens = 4);
    TRANSITION(net, "t", {{"a\"]; x [\\N&lt;\n", 2}}, .delay = 5);
    specfork_net_advance(net, 20);
    ck_assert_int_eq(specfork_net_write_dot(net, file), 0);
    ck_assert_ptr_nonnull(strstr(text, "p0 [label=\"a\\\"]; x [\\\\N&amp;lt; \\n0 of 4\"];"));
    ck_assert_ptr_nonnull(strstr(text, "2 firings, busy 50%, stalled 0%"));
    ck_assert_ptr_nonnull(strstr(text, "p0 -> t0 [label=2];"));
    fclose(file);
    free(text);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_pipeline_overlaps_up_to_its_depth);
    tcase_add_test(tests, a_short_firing_does_not_overtake_a_long_one);
    tcase_add_test(tests, a_full_place_stalls_the_stage_before_it);
    tcase_add_test(tests, the_first_transition_whose_guard_agrees_gets_the_token);
    tcase_add_test(tests, weights_follow_the_tokens);
    tcase_add_test(tests, idle_cycles_are_skipped_and_the_next_is_told);
    tcase_add_loop_test(tests, random_rows_of_stages_follow_their_recurrence, 0, 20);
    tcase_add_loop_test(tests, a_malformed_transition_is_named_and_fails_the_net, 0,
                        sizeof malformed / sizeof *malformed);
    tcase_add_loop_test(tests, so_is_a_malformed_place, 0, 4);
    tcase_add_test(tests, two_that_hold_each_others_lock_are_a_deadlock);
    tcase_add_loop_test(tests, a_wait_for_the_outside_is_a_deadlock_unless_the_place_is_open, 0, 2);
    tcase_add_loop_test(tests, an_open_place_excuses_only_the_wait_that_it_can_end, 0, 3);
    tcase_add_test(tests, an_interval_that_nothing_waits_for_takes_no_time);
    tcase_add_test(tests, a_token_that_no_guard_takes_is_a_deadlock);
    tcase_add_test(tests, a_loop_in_zero_time_is_named);
    tcase_add_test(tests, a_negative_delay_is_named);
    tcase_add_test(tests, a_rule_may_not_change_the_net);
    tcase_add_test(tests, names_stay_text_in_dot);
}
