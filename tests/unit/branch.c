/* Branches, and what they can and cannot do to the trunk. */
#include "support/suite.h"

#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <specfork-branch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_BRANCHES = 32
};

static char folder[] = "/tmp/specfork-branch-XXXXXX";
static struct specfork_branches *branches;
static struct specfork_branch_result results[MAX_BRANCHES];
static long values[MAX_BRANCHES];
static unsigned reported;

static void enter_folder(void)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    capture_stderr();
}

static void remove_folder(void)
{
    char command[64];
    snprintf(command, sizeof command, "rm -r %s", folder);
    ck_assert_int_eq(system(command), 0);
}

static void keep(const struct specfork_branch_result *result, void *context)
{
    (void)context;
    results[result->id] = *result;
    if (result->data_size == sizeof(long))
        values[result->id] = *(const long *)result->data;
    reported++;
}

static void open_branches(struct specfork_branch_options options)
{
    options.size = sizeof options;
    options.on_result = keep;
    ck_assert_int_eq(specfork_branches_open(&options, &branches), 0);
}

static _Noreturn void give(long value)
{
    specfork_branch_return(&value, sizeof value);
}

static const char *contents(const char *path)
{
    static char text[64];
    memset(text, 0, sizeof text);
    return read(open(path, O_RDONLY), text, sizeof text - 1) < 0 ? "(absent)" : text;
}

START_TEST(each_branch_sees_its_moment_and_few_are_alive)
{
    open_branches((struct specfork_branch_options){.max_live = 3});
    for (unsigned id = 0; id < MAX_BRANCHES; id++) {
        if (specfork_branch(branches, id) == 1)
            give(100L * id + (id - reported));
    }
    ck_assert_int_eq(wait(NULL), -1);
    specfork_branches_close(branches);
    ck_assert_uint_eq(reported, MAX_BRANCHES);
    for (long id = 0; id < MAX_BRANCHES; id++)
        ck_assert(values[id] / 100 == id && values[id] % 100 < 3);
}
END_TEST

START_TEST(a_crash_an_exit_and_a_hang_are_reported)
{
    open_branches((struct specfork_branch_options){0});
    if (specfork_branch(branches, 0) == 1)
        abort();
    if (specfork_branch(branches, 1) == 1)
        _exit(9);
    specfork_branches_close(branches);
    open_branches((struct specfork_branch_options){.timeout_ms = 100});
    if (specfork_branch(branches, 2) == 1)
        pause();
    specfork_branches_close(branches);
    ck_assert(results[0].outcome == SPECFORK_CRASHED && results[0].code == SIGABRT);
    ck_assert(results[1].outcome == SPECFORK_EXITED && results[1].code == 9);
    ck_assert_int_eq(results[2].outcome, SPECFORK_TIMED_OUT);
}
END_TEST

/* Returns how many of the things that it may not do failed. */
static long meddle(int trace, int input, char *shared)
{
    char byte;
    *shared = 'b';
    dprintf(trace, "branch");
    dprintf(STDERR_FILENO, "complaint");
    dprintf(creat("new", 0644), "made");
    dprintf(open("input", O_WRONLY | O_APPEND), "+");
    if (read(input, &byte, 1) != 1 || byte != 'x' || strcmp(contents("input"), "xy+") != 0 ||
        strcmp(contents("new"), "made") != 0)
        return -1;
    return (unlink("trace") < 0) + (kill(getppid(), SIGKILL) < 0) + (system("touch spawned") != 0) +
           (specfork_branch(branches, 9) < 0);
}

START_TEST(effects_are_dropped_or_go_to_the_folder)
{
    const int trace = creat("trace", 0644);
    dprintf(trace, "boot ");
    dprintf(creat("input", 0644), "xy");
    const int input = open("input", O_RDONLY);
    char *const shared = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    open_branches((struct specfork_branch_options){.folder = _i ? "out" : NULL});
    if (specfork_branch(branches, 7) == 1)
        give(meddle(trace, input, shared));
    dprintf(trace, "trunk");
    specfork_branches_close(branches);

    ck_assert_int_eq(values[7], 4);
    ck_assert_int_eq(*shared, 0);
    ck_assert_int_eq(lseek(input, 0, SEEK_CUR), 0);
    ck_assert_str_eq(contents("trace"), "boot trunk");
    ck_assert_str_eq(contents("input"), "xy");
    ck_assert_str_eq(contents("new"), "(absent)");
    ck_assert_str_eq(captured(), "");
    ck_assert_str_eq(contents("out/7/trace"), _i ? "boot branch" : "(absent)");
    ck_assert_str_eq(contents("out/7/new"), _i ? "made" : "(absent)");
    ck_assert_str_eq(contents("out/7/stderr"), _i ? "complaint" : "(absent)");
}
END_TEST

START_TEST(memory_that_changes_between_branches_is_never_seen_wrong)
{
    char *const wiped = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *shared = wiped;
    *wiped = 5;
    open_branches((struct specfork_branch_options){.max_live = 1});
    for (unsigned id = 0; id < 4; id++) {
        if (id == 1)
            shared = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (id == 2)
            madvise(wiped, 1, MADV_WIPEONFORK);
        *shared = 5;
        if (specfork_branch(branches, id) == 1)
            give(*wiped + *shared);
        *shared = id > 0 ? 6 : 5;
    }
    specfork_branches_close(branches);
    ck_assert(values[0] == 10 && values[1] == 10 && values[3] == 10);
    ck_assert(values[2] == 10 || results[2].code == 125);
}
END_TEST

static void *idle(void *unused)
{
    pause();
    return unused;
}

static void *read_rounding(void *unused)
{
    (void)unused;
    return (void *)(fegetround() + ((long)__builtin_ia32_stmxcsr() << 16));
}

START_TEST(a_new_thread_inherits_the_floating_point_state)
{
    fesetround(FE_UPWARD);
    open_branches((struct specfork_branch_options){0});
    if (specfork_branch(branches, 0) == 1) {
        pthread_t thread;
        void *mode = NULL;
        pthread_create(&thread, NULL, read_rounding, NULL);
        pthread_join(thread, &mode);
        give((long)mode);
    }
    specfork_branches_close(branches);
    ck_assert_int_eq(values[0], (long)read_rounding(NULL));
    ck_assert_int_eq(fegetround(), FE_UPWARD);
}
END_TEST

START_TEST(a_trunk_with_threads_can_branch)
{
    pthread_t thread;
    pthread_create(&thread, NULL, idle, NULL);
    open_branches((struct specfork_branch_options){0});
    if (specfork_branch(branches, 0) == 1)
        give(pthread_create(&thread, NULL, idle, NULL) + 5);
    specfork_branches_close(branches);
    ck_assert_int_eq(values[0], 5);
}
END_TEST

/* The event comes just before the branch, in the same quantum. */
START_TEST(only_committed_state_is_branched)
{
    static const char *const modes[] = {"off", "lockstep", "naive", "checkpoint"};
    open_branches((struct specfork_branch_options){0});
    specfork_start(
        &(struct specfork_options){.size = sizeof(struct specfork_options), .mode = modes[_i]});
    long seen_at = 0;
    for (uint64_t now = 0; now < 2000;) {
        const uint64_t from = now;
        now += specfork_quantum(now, 100 - now % 100);
        if (from % 500 <= 250 && (now - 1) % 500 >= 250) {
            specfork_event(from - from % 500 + 250);
            seen_at = (long)now;
        }
        if (now % 1000 == 300 && specfork_branch(branches, now / 1000) == 1)
            give(seen_at);
    }
    specfork_branches_close(branches);
    ck_assert_uint_eq(reported, 2);
    ck_assert_int_eq(values[0], _i ? 251 : 300);
    ck_assert_int_eq(values[1], _i ? 1251 : 1300);
    ck_assert_uint_eq(read_counters().rollbacks, _i ? 4 : 0);
}
END_TEST

START_TEST(misuse_is_refused)
{
    struct specfork_branch_options options = {.size = sizeof options};
    ck_assert_int_eq(specfork_branches_open(&options, &branches), -EINVAL);
    assert_said("set on_result");
    open_branches((struct specfork_branch_options){.folder = "out"});
    if (specfork_branch(branches, 1) == 1)
        give(0);
    ck_assert_int_eq(specfork_branch(branches, 1), -EEXIST);
    assert_said("give each branch a new id");
    specfork_branches_close(branches);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_folder, remove_folder);
    tcase_add_test(tests, each_branch_sees_its_moment_and_few_are_alive);
    tcase_add_test(tests, a_crash_an_exit_and_a_hang_are_reported);
    tcase_add_loop_test(tests, effects_are_dropped_or_go_to_the_folder, 0, 2);
    tcase_add_test(tests, memory_that_changes_between_branches_is_never_seen_wrong);
    tcase_add_test(tests, a_new_thread_inherits_the_floating_point_state);
    tcase_add_test(tests, a_trunk_with_threads_can_branch);
    tcase_add_loop_test(tests, only_committed_state_is_branched, 0, 4);
    tcase_add_test(tests, misuse_is_refused);
}
