#include "runtime/logic/detour.h"
#include "support/suite.h"

enum {
    QUANTUM = 1000000,
    CALLS = 100
};

static struct sf_span storage[1024];
static struct sf_detour detours[32];

struct outcome {
    unsigned rewinds;
    uint64_t calls; /* in the last attempt */
};

/* Runs two quanta again and again, until the event falls into a coupled stretch. */
static struct outcome get_past(uint64_t (*event_of)(struct sf_span grant), bool is_vague,
                               uint64_t lead)
{
    struct sf_detour_history history = {0};
    for (struct outcome outcome = {0, 0}; outcome.rewinds < SF_COUNT(detours); outcome.rewinds++) {
        struct sf_timeline line;
        sf_timeline_init(&line, storage, SF_COUNT(storage));
        for (unsigned i = 0; i < outcome.rewinds; i++)
            sf_detour_apply(&detours[i], &line);
        struct sf_late_event late = {.is_vague = is_vague, .quantum = QUANTUM};
        bool is_late = false;
        for (outcome.calls = 0; !is_late && late.grant.until < 2 * (uint64_t)QUANTUM;
             outcome.calls++) {
            const uint64_t now = late.grant.until;
            sf_timeline_advance(&line, now);
            late.grant =
                (struct sf_span){now, now + sf_timeline_limit(&line, QUANTUM - now % QUANTUM)};
            sf_timeline_grant(&line, late.grant.until - now);
            const uint64_t when = event_of(late.grant);
            late.window = sf_timeline_window(&line, is_vague ? SF_NEVER : when, lead, 0);
            is_late =
                when >= now && when < late.grant.until && sf_timeline_conflicts(&line, late.window);
        }
        if (!is_late)
            return outcome;
        detours[outcome.rewinds] =
            sf_detour_plan(&history, &late, (struct sf_rewind_price){CALLS, 1});
    }
    ck_abort_msg("it never got past");
}

static uint64_t fixed_time;

static uint64_t fixed(struct sf_span grant)
{
    (void)grant;
    return fixed_time;
}

static uint64_t dodging(struct sf_span grant)
{
    return grant.from < QUANTUM ? grant.until - 1 : SF_NEVER;
}

START_TEST(an_event_of_known_time_takes_one_rewind)
{
    fixed_time = QUANTUM + 4321;
    const struct outcome outcome = get_past(fixed, false, 5);
    ck_assert_uint_eq(outcome.rewinds, 1);
    ck_assert_uint_eq(outcome.calls, 9);
}
END_TEST

START_TEST(one_of_unknown_time_is_narrowed_down)
{
    uint64_t seed = (uint64_t)_i;
    fixed_time = QUANTUM + below(&seed, QUANTUM);
    const struct outcome outcome = get_past(fixed, true, _i % 2 ? 10 : 0);
    ck_assert_uint_le(outcome.rewinds, 5);
    ck_assert_uint_lt(outcome.calls, 4 * (uint64_t)CALLS);
}
END_TEST

START_TEST(one_that_dodges_every_cut_gets_its_whole_quantum)
{
    const struct outcome outcome = get_past(dodging, false, 0);
    ck_assert_uint_le(outcome.rewinds, 4);
    ck_assert_uint_ge(outcome.calls, QUANTUM);
}
END_TEST

START_TEST(quanta_are_shortened_where_events_are_close)
{
    struct sf_detour_history history = {.last_event = 5000};
    const struct sf_late_event late = {{7000, 7001}, {5001, QUANTUM}, false, QUANTUM};
    const struct sf_detour detour =
        sf_detour_plan(&history, &late, (struct sf_rewind_price){CALLS, 1});
    struct sf_timeline line;
    sf_timeline_init(&line, storage, SF_COUNT(storage));
    sf_detour_apply(&detour, &line);
    sf_timeline_advance(&line, 7001);
    ck_assert_uint_eq(sf_timeline_limit(&line, QUANTUM), 1000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_event_of_known_time_takes_one_rewind);
    tcase_add_loop_test(tests, one_of_unknown_time_is_narrowed_down, 0, 8);
    tcase_add_test(tests, one_that_dodges_every_cut_gets_its_whole_quantum);
    tcase_add_test(tests, quanta_are_shortened_where_events_are_close);
}
