/* The public calls, used and misused. Check runs each test in a process of its own. */
#include "support/suite.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char *const guards[] = {"lockstep", "naive", "checkpoint"};

static void start(const char *mode)
{
    const struct specfork_options options = {.size = sizeof options, .mode = mode};
    ck_assert_int_eq(specfork_start(&options), 0);
}

/* Check's assertions write to a file, so results are gathered first and judged after this. */
static void leave_speculation(void)
{
    umask(umask(0));
}

START_TEST(calls_before_the_start_are_coupled)
{
    ck_assert_uint_eq(specfork_quantum(0, 100), 1);
    specfork_event(5);
    assert_said("specfork_quantum was called before");
    assert_said("specfork_event was called before");
    ck_assert_uint_eq(read_counters().events, 0);
}
END_TEST

START_TEST(a_second_start_changes_nothing)
{
    start("off");
    ck_assert_int_eq(specfork_start(NULL), -EALREADY);
    assert_said("second time");
    ck_assert_uint_eq(specfork_quantum(0, 100), 100);
}
END_TEST

START_TEST(a_bad_variable_is_named)
{
    static const char *const cases[][3] = {
        {"SPECFORK_MODE", "fast", "one of: "},
        {"SPECFORK_LEAD", "-3", "number"},
        {"SPECFORK_SETTLE", "2us", "length of a tick"},
        {"SPECFORK_STRICT", "maybe", "one of: "},
        {"SPECFORK_REPORT", "/nonexistent/report.json", "No such file"},
    };
    setenv(cases[_i][0], cases[_i][1], 1);
    ck_assert_int_lt(specfork_start(NULL), 0);
    for (size_t i = 0; i < 3; i++)
        assert_said(cases[_i][i]);
    ck_assert_uint_eq(specfork_quantum(0, 100), 1);
}
END_TEST

START_TEST(the_options_struct_can_grow)
{
    struct {
        struct specfork_options known;
        uint64_t future;
    } options = {.known.mode = "off", .future = 1};
    ck_assert_int_eq(specfork_start(&options.known), -EINVAL);
    options.known.size = sizeof options;
    ck_assert_int_eq(specfork_start(&options.known), -E2BIG);
    options.future = 0;
    ck_assert_int_eq(specfork_start(&options.known), 0);
}
END_TEST

START_TEST(the_environment_overrides_the_struct)
{
    setenv("SPECFORK_MODE", "coupled", 1);
    start("off");
    ck_assert_uint_eq(specfork_quantum(0, 100), 1);
    ck_assert_str_eq(captured(), "");
}
END_TEST

START_TEST(wanting_nothing_gives_one_tick)
{
    start("lockstep");
    ck_assert_uint_eq(specfork_quantum(0, 0), 1);
    assert_said("`wanted` 0");
}
END_TEST

START_TEST(time_going_backwards_gives_one_tick)
{
    start("off");
    specfork_quantum(500, 100);
    ck_assert_uint_eq(specfork_quantum(499, 100), 1);
    assert_said("backwards, from 500 to 499");
    ck_assert_uint_eq(specfork_quantum(600, 100), 100);
}
END_TEST

START_TEST(the_last_quantum_ends_at_the_last_tick)
{
    start(guards[_i]);
    const uint64_t first = specfork_quantum(UINT64_MAX - 10, 100);
    const uint64_t last = specfork_quantum(UINT64_MAX, 100);
    leave_speculation();
    ck_assert_uint_eq(first, 10);
    ck_assert_uint_eq(last, 1);
    assert_said("overflows");
}
END_TEST

START_TEST(an_event_older_than_any_backup_is_missed)
{
    start(guards[_i]);
    for (uint64_t now = 0; now < 1000;)
        now += specfork_quantum(now, 100);
    specfork_event(150);
    leave_speculation();
    ck_assert_uint_eq(read_counters().missed, 1);
    assert_said("tick 150: it is older than any backup");
}
END_TEST

START_TEST(an_announced_event_needs_no_rollback)
{
    setenv("SPECFORK_LEAD", "2ns", 1);
    const struct specfork_options options = {
        .size = sizeof options, .mode = guards[_i], .settle = 1, .ticks_per_second = 1000000000};
    specfork_start(&options);
    specfork_event(150);
    const uint64_t expected[] = {100, 48, 1, 1, 1, 1, 100, 100, 100};
    uint64_t lengths[9];
    errno = EDOM;
    for (uint64_t i = 0, now = 0; i < 9; now += lengths[i++])
        lengths[i] = specfork_quantum(now, 100);
    const int error = errno;
    leave_speculation();
    ck_assert_mem_eq(lengths, expected, 7 * sizeof expected[0]);
    ck_assert_uint_eq(read_counters().rollbacks, 0);
    ck_assert_int_eq(error, EDOM);
}
END_TEST

START_TEST(an_event_that_dodges_every_cut_cannot_stall_the_run)
{
    start(guards[_i]);
    for (uint64_t now = 0; now < 3000;) {
        const uint64_t length = specfork_quantum(now, 1000 - now % 1000);
        specfork_event(now + length - 1);
        now += length;
    }
    leave_speculation();
    ck_assert_uint_eq(read_counters().missed, 0);
    ck_assert_uint_ge(read_counters().rollbacks, 5);
    ck_assert_uint_le(read_counters().rollbacks, 15);
}
END_TEST

static void *ask_from_thread(void *length)
{
    *(uint64_t *)length = specfork_quantum(100, 100);
    return NULL;
}

START_TEST(a_second_thread_makes_the_run_coupled)
{
    start("lockstep");
    specfork_quantum(0, 100);
    pthread_t thread;
    uint64_t length = 0;
    pthread_create(&thread, NULL, ask_from_thread, &length);
    pthread_join(thread, NULL);
    ck_assert_uint_eq(length, 1);
    ck_assert_uint_eq(specfork_quantum(200, 100), 1);
    assert_said("second thread");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, capture_stderr, NULL);
    tcase_add_test(tests, calls_before_the_start_are_coupled);
    tcase_add_test(tests, a_second_start_changes_nothing);
    tcase_add_loop_test(tests, a_bad_variable_is_named, 0, 5);
    tcase_add_test(tests, the_options_struct_can_grow);
    tcase_add_test(tests, the_environment_overrides_the_struct);
    tcase_add_test(tests, wanting_nothing_gives_one_tick);
    tcase_add_test(tests, time_going_backwards_gives_one_tick);
    tcase_add_loop_test(tests, the_last_quantum_ends_at_the_last_tick, 0, 3);
    tcase_add_loop_test(tests, an_event_older_than_any_backup_is_missed, 0, 3);
    tcase_add_loop_test(tests, an_announced_event_needs_no_rollback, 0, 3);
    tcase_add_loop_test(tests, an_event_that_dodges_every_cut_cannot_stall_the_run, 0, 3);
    tcase_add_test(tests, a_second_thread_makes_the_run_coupled);
}
