/* Mode auto's choices, and the backup's, on a made-up host with a made-up clock. */
#include "runtime/logic/governor.h"
#include "base/units.h"
#include "host/cores.h"
#include "runtime/logic/calm.h"
#include "runtime/logic/pile.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ALL_PLANS = 1 << SF_PLAN_SCOUT | 1 << SF_PLAN_LOCKSTEP | 1 << SF_PLAN_CHECKPOINT
};
#define RESTART_NS (2 * SF_MS)

/* Time a tick, with plain decoupling at 1, for scout, lock-step, checkpoint and coupled. */
static const double calm[] = {1.04, 1.01, 1.03, 10};
static const double busy[] = {1.04, 4, 5, 10};
static const double storm[] = {40, 300, 300, 10};

static struct sf_governor governor;
static struct sf_progress progress;

static void begin(void)
{
    sf_governor_init(&governor, SF_PLAN_CHECKPOINT, true, progress);
}

/* Returns the mean time a tick. All time beyond 1.1 goes to restarts. */
static double run(const double *paces, uint64_t milliseconds, unsigned allowed)
{
    const struct sf_progress before = progress;
    uint64_t restart_ns = 0;
    for (uint64_t i = 0; i < milliseconds; i++) {
        const double pace = paces[governor.plan];
        const uint64_t ticks = (uint64_t)(SF_MS / pace);
        const bool is_coupled = governor.plan == SF_PLAN_COUPLED;
        progress.restart_ns = RESTART_NS;
        progress.wall_ns += SF_MS;
        progress.ticks += ticks;
        progress.coupled_ticks += is_coupled ? ticks : 0;
        progress.lost_ns += is_coupled ? 0 : SF_MS - ticks;
        restart_ns += is_coupled || pace < 1.1 ? 0 : SF_MS - ticks;
        progress.restarts = before.restarts + restart_ns / RESTART_NS;
        sf_governor_review(&governor, progress, allowed);
    }
    return (double)(progress.wall_ns - before.wall_ns) / (double)(progress.ticks - before.ticks);
}

START_TEST(a_calm_run_stays_on_one_core)
{
    run(calm, 10000, ALL_PLANS);
    ck_assert_uint_eq(governor.changes, 0);
}
END_TEST

START_TEST(frequent_events_bring_in_the_scout)
{
    ck_assert_double_lt(run(busy, 2000, ALL_PLANS), 1.07);
    ck_assert_int_eq(governor.plan, SF_PLAN_SCOUT);
}
END_TEST

START_TEST(a_moderate_loss_is_not_worth_a_second_core)
{
    static const double moderate[] = {1.04, 1.04, 1.3, 10};
    ck_assert_double_lt(run(moderate, 5000, ALL_PLANS), 1.32);
    ck_assert_uint_eq(governor.plans[SF_PLAN_SCOUT].wall_ns, 0);
    ck_assert_uint_eq(governor.plans[SF_PLAN_LOCKSTEP].wall_ns, 0);
}
END_TEST

START_TEST(a_run_that_must_be_coupled_tries_no_second_core)
{
    for (unsigned i = 0; i < 5000; i++) {
        progress.wall_ns += SF_MS;
        progress.ticks += 1000;
        progress.coupled_ticks += 1000;
        sf_governor_review(&governor, progress, ALL_PLANS);
    }
    ck_assert_uint_gt(governor.plans[SF_PLAN_COUPLED].wall_ns, 0);
    ck_assert_uint_eq(governor.plans[SF_PLAN_SCOUT].wall_ns, 0);
    ck_assert_uint_eq(governor.plans[SF_PLAN_LOCKSTEP].wall_ns, 0);
}
END_TEST

START_TEST(a_storm_costs_little_more_than_coupling)
{
    ck_assert_double_lt(run(storm, 3000, ALL_PLANS), 1.05 * storm[SF_PLAN_COUPLED]);
}
END_TEST

START_TEST(it_follows_a_changing_workload)
{
    run(busy, 3000, ALL_PLANS);
    ck_assert_double_lt(run(storm, 3000, ALL_PLANS), 1.10 * storm[SF_PLAN_COUPLED]);
    run(calm, 3000, ALL_PLANS);
    ck_assert_double_lt(run(calm, 3000, ALL_PLANS), 1.05);
    ck_assert_int_eq(governor.plan, SF_PLAN_CHECKPOINT);
}
END_TEST

START_TEST(with_one_plan_the_end_of_a_storm_is_soon_noticed)
{
    const unsigned allowed = 1 << SF_PLAN_CHECKPOINT;
    static const double brief_storm[] = {40, 300, 30, 10};
    run(calm, 1000, allowed);
    run(brief_storm, 200, allowed);
    ck_assert_int_eq(governor.plan, SF_PLAN_COUPLED);
    ck_assert_double_lt(run(calm, 1000, allowed), 1.4);
    ck_assert_double_lt(run(brief_storm, 5000, allowed), 1.15 * brief_storm[SF_PLAN_COUPLED]);
}
END_TEST

START_TEST(a_plan_that_was_only_learning_is_tried_again_soon)
{
    static const double learning[] = {1.5, 4, 5, 10};
    static const double learned[] = {1.5, 1.01, 5, 10};
    const unsigned allowed = 1 << SF_PLAN_SCOUT | 1 << SF_PLAN_LOCKSTEP;
    sf_governor_init(&governor, SF_PLAN_LOCKSTEP, true, progress);
    run(learning, 50, allowed);
    ck_assert_int_eq(governor.plan, SF_PLAN_SCOUT);
    run(learned, 500, allowed);
    ck_assert_int_eq(governor.plan, SF_PLAN_LOCKSTEP);
}
END_TEST

START_TEST(a_few_dear_rollbacks_at_the_start_change_nothing)
{
    for (int i = 0; i < 4; i++) {
        progress.restart_ns = 20 * SF_MS;
        progress.wall_ns += progress.restart_ns;
        progress.lost_ns += progress.restart_ns;
        progress.ticks += 1000;
        progress.restarts++;
        sf_governor_review(&governor, progress, ALL_PLANS);
    }
    run(calm, 2000, ALL_PLANS);
    ck_assert_uint_eq(governor.changes, 0);
}
END_TEST

START_TEST(only_allowed_plans_are_used)
{
    run(busy, 3000, 1 << SF_PLAN_LOCKSTEP);
    ck_assert_uint_eq(governor.plans[SF_PLAN_SCOUT].wall_ns, 0);
    ck_assert_uint_le(governor.plans[SF_PLAN_CHECKPOINT].wall_ns, SF_MS);
    ck_assert_uint_gt(governor.plans[SF_PLAN_LOCKSTEP].wall_ns, 2500 * SF_MS);
}
END_TEST

/* Handovers come every 80 ms, of which checkpoints take 8. */
static bool is_stale(struct sf_pile *pile, uint64_t handover, uint64_t pages, uint64_t changed)
{
    return sf_pile_is_stale(
        pile, pages, changed,
        (struct sf_pile_costs){handover * 80 * SF_MS, handover * 8 * SF_MS, 10 * SF_MS});
}

START_TEST(a_leader_lives_on_while_its_pages_are_in_use)
{
    struct sf_pile pile = {0};
    for (uint64_t handover = 1; handover < 1000; handover++)
        ck_assert(!is_stale(&pile, handover, 1100, 1000));
}
END_TEST

START_TEST(a_leader_whose_pages_drift_is_soon_replaced)
{
    struct sf_pile pile = {0};
    uint64_t handover = 1;
    while (handover < 100 && !is_stale(&pile, handover, 100 * handover, 100))
        handover++;
    ck_assert(handover > 2 && handover < 6);
}
END_TEST

START_TEST(only_frequent_disturbances_keep_a_backup_awake)
{
    struct sf_calm bystanders = {0};
    uint64_t time = SF_SECOND;
    for (uint64_t wait = 20 * SF_MS; wait < SF_SECOND; wait *= 2) {
        sf_calm_note_progress(&bystanders, time);
        sf_calm_disturb(&bystanders, time += SF_MS);
        ck_assert(!sf_calm_has_returned(&bystanders, time + wait - 1));
        ck_assert(sf_calm_has_returned(&bystanders, time += wait));
    }
    sf_calm_note_progress(&bystanders, time);
    sf_calm_note_progress(&bystanders, time += 10 * SF_SECOND);
    sf_calm_disturb(&bystanders, time += 50 * SF_MS);
    ck_assert(sf_calm_has_returned(&bystanders, time));
}
END_TEST

START_TEST(the_tightest_cgroup_quota_counts)
{
    static const char *const trees[] = {
        "echo 0::/a/b >self; mkdir -p a/b; echo max 100000 >a/b/cpu.max",
        "echo 0::/a/b >self; mkdir -p a/b; echo 800000 100000 >a/b/cpu.max; echo 150000 100000 "
        ">a/cpu.max",
        "echo 0::/outside >self; echo 190000 100000 >cpu.max",
        "echo 3:cpu,cpuacct:/a >self; mkdir -p cpu/a; cd cpu; echo -1 >cpu.cfs_quota_us; echo "
        "30000 >a/cpu.cfs_quota_us; echo 10000 >a/cpu.cfs_period_us",
    };
    const uint64_t expected[] = {SF_NEVER, 1, 2, 3};
    char folder[] = "/tmp/specfork-cgroup-XXXXXX";
    ck_assert(mkdtemp(folder) && chdir(folder) == 0 && system(trees[_i]) == 0);
    const uint64_t cores = sf_cgroup_cores("self", folder);
    char removal[64];
    snprintf(removal, sizeof removal, "rm -r %s", folder);
    ck_assert_int_eq(system(removal), 0);
    ck_assert_uint_eq(cores, expected[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, begin, NULL);
    tcase_add_test(tests, a_calm_run_stays_on_one_core);
    tcase_add_test(tests, frequent_events_bring_in_the_scout);
    tcase_add_test(tests, a_moderate_loss_is_not_worth_a_second_core);
    tcase_add_test(tests, a_run_that_must_be_coupled_tries_no_second_core);
    tcase_add_test(tests, a_storm_costs_little_more_than_coupling);
    tcase_add_test(tests, it_follows_a_changing_workload);
    tcase_add_test(tests, with_one_plan_the_end_of_a_storm_is_soon_noticed);
    tcase_add_test(tests, a_plan_that_was_only_learning_is_tried_again_soon);
    tcase_add_test(tests, a_few_dear_rollbacks_at_the_start_change_nothing);
    tcase_add_test(tests, only_allowed_plans_are_used);
    tcase_add_test(tests, a_leader_lives_on_while_its_pages_are_in_use);
    tcase_add_test(tests, a_leader_whose_pages_drift_is_soon_replaced);
    tcase_add_test(tests, only_frequent_disturbances_keep_a_backup_awake);
    tcase_add_loop_test(tests, the_tightest_cgroup_quota_counts, 0, 4);
}
