/* The pool's calls with no guard, and how it chooses its threads. */
#include "pool/gauge.h"
#include "support/suite.h"

#include <errno.h>
#include <signal.h>
#include <specfork-pool.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CORES = 7,
    ROUNDS = 300
};

static uint64_t order;
static pid_t first_thread;

static void note_order(void *core)
{
    order = mix(order, (uintptr_t)core + (gettid() != first_thread));
}

static void act_twice(void *context, size_t core, uint64_t now, uint64_t length)
{
    (void)context;
    for (uint64_t i = 0; i < mix(core, now) % length; i++)
        specfork_pool_in_order(note_order, (void *)core);
}

static uint64_t run_rounds(void (*run)(uint64_t now, uint64_t length))
{
    order = 0;
    first_thread = gettid();
    for (uint64_t now = 0; now < ROUNDS; now++)
        run(now, 3);
    return order;
}

static void run_in_turn(uint64_t now, uint64_t length)
{
    for (size_t core = 0; core < CORES; core++)
        act_twice(NULL, core, now, length);
}

START_TEST(acts_come_in_the_order_of_the_cores_on_the_first_thread)
{
    setenv("SPECFORK_PRIVATE_EAGER_POOL", "1", 1);
    const struct specfork_pool_options options = {sizeof options, CORES, (size_t)_i, act_twice,
                                                  NULL};
    ck_assert_int_eq(specfork_pool_start(&options), 0);
    const uint64_t expected = run_rounds(run_in_turn);
    ck_assert_uint_eq(run_rounds(specfork_pool_run), expected);
    const pid_t child = fork();
    if (child == 0)
        _exit(run_rounds(specfork_pool_run) != expected);
    int status;
    ck_assert(waitpid(child, &status, 0) == child && status == 0);
}
END_TEST

START_TEST(bad_options_are_refused)
{
    capture_stderr();
    struct specfork_pool_options options = {sizeof options, 1025, 2, act_twice, NULL};
    ck_assert_int_eq(specfork_pool_start(NULL), -EINVAL);
    ck_assert_int_eq(specfork_pool_start(&options), -EINVAL);
    assert_said("`cores` to 1 to 1024");
    options.cores = 2;
    ck_assert_int_eq(specfork_pool_start(&options), 0);
    ck_assert_int_eq(specfork_pool_start(&options), -EALREADY);
}
END_TEST

START_TEST(a_run_with_no_pool_does_not_pass_for_one)
{
    capture_stderr();
    specfork_pool_run(0, 10);
}
END_TEST

/* Returns the percentage of the time that was spent alone. */
static unsigned play(struct gauge *gauge, uint64_t alone_ns, uint64_t together_ns)
{
    uint64_t spent[2] = {0, 0};
    for (int round = 0; round < 200000; round++) {
        const uint64_t time = gauge->is_alone ? alone_ns : together_ns;
        spent[gauge->is_alone] += time;
        gauge_note(gauge, 1000, time);
    }
    return sf_percent(spent[1], spent[0] + spent[1]);
}

START_TEST(threads_are_used_while_they_pay)
{
    struct gauge gauge = {0};
    ck_assert(!gauge.is_alone && !gauge_is_brief(&gauge, 2));
    ck_assert_uint_le(play(&gauge, 40000, 22000), 1);
    ck_assert(gauge_is_brief(&gauge, 20) && !gauge_is_brief(&gauge, 200));
    ck_assert_uint_ge(play(&gauge, 40000, 38000), 95);
    ck_assert_uint_le(play(&gauge, 40000, 22000), 10);
    ck_assert_uint_ge(play(&gauge, 40000, 900000), 90);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, acts_come_in_the_order_of_the_cores_on_the_first_thread, 0, 9);
    tcase_add_test(tests, bad_options_are_refused);
    tcase_add_test_raise_signal(tests, a_run_with_no_pool_does_not_pass_for_one, SIGABRT);
    tcase_add_test(tests, threads_are_used_while_they_pay);
}
