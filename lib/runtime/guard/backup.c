#include "runtime/guard/backup.h"

#include "base/message.h"
#include "host/cpu_clock.h"
#include "host/local.h"
#include "host/shadows.h"
#include "host/spawn.h"
#include "host/trap.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/hints.h"
#include "runtime/guard/adopter.h"
#include "runtime/guard/bystanders.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/scout.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/guard/supervisor.h"
#include "runtime/logic/retry.h"
#include "runtime/run/costs.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/replay.h"
#include "runtime/sandbox/transfer.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Each nap puts the backup that far behind, so it need not look again for many quanta. */
#define SHORTEST_NAP (150 * SF_US)
#define LONGEST_NAP (4 * SF_MS)
#define QUANTA_PER_REVIEW 4096
#define FEW_QUANTA 16
#define REVIEW_INTERVAL (500 * SF_US)

static SF_LOCAL struct {
    struct sf_report_calls report;
    uint64_t calls_proven; /* copies of the exchange's, whose cache line the leader keeps writing */
    uint64_t grants_proven;
    uint64_t ring_mask;
    struct sf_retry retry;
    uint64_t skips_until; /* the end of the output that a failed release may have written */
    bool has_news;        /* input or a signal has come during a replay */
    uint64_t woke_at;     /* when a sleeping backup began to catch up, or 0 */
    /* While mode auto runs coupled, it looks at the clock once in `stride` calls. */
    bool has_coupled_plan;
    uint64_t stride;
    uint64_t reviewed_at;
} backup;

bool sf_backup_init(struct sf_report_calls report)
{
    const bool may_sleep = sf_run->options.mode != SF_LOCKSTEP;
    backup = (__typeof__(backup)){.report = report};
    sf_supervisor_reset();
    sf_bystanders_reset();
    sf_fallback_reset();
    if (sf_host_is_valgrind()) {
        sf_say("running coupled, because system calls cannot be trapped under valgrind");
        return false;
    }
    const int error = sf_trap_probe();
    if (error) {
        sf_say("running coupled, because syscall user dispatch is not available (%s); it needs "
               "Linux 5.11, and a sandbox that permits it",
               strerror(-error));
        return false;
    }
    if (!sf_exchange_init(may_sleep)) {
        sf_say("running coupled, because there is no address space left; raise ulimit -v");
        return false;
    }
    sf_schedule_reset();
    sf_strategy_init(may_sleep && sf_snapshot_is_supported());
    return true;
}

static void begin_coupled_plan(void)
{
    sf_scout_stop();
    sf_spawn_reap_all();
    sf_supervisor_forget_layout();
    if (sf_supervisor->verdict.kind == SF_FALLBACK)
        sf_fallback_prolong(SF_NEVER);
    sf_strategy_begin_coupled_plan();
    sf_forecast_pause(true);
    backup.has_coupled_plan = true;
    backup.stride = 1;
    backup.calls_proven = 0;
}

static bool keeps_coupled_plan(void)
{
    const uint64_t time = sf_clock_ns();
    backup.stride =
        time - backup.reviewed_at < REVIEW_INTERVAL ? 2 * backup.stride : backup.stride / 2 + 1;
    backup.reviewed_at = time;
    backup.has_coupled_plan = sf_strategy_holds();
    sf_forecast_pause(backup.has_coupled_plan);
    sf_run_couple_calls_until(backup.has_coupled_plan ? sf_run->counters.quanta + backup.stride
                                                      : 0);
    if (!backup.has_coupled_plan)
        sf_fallback_prolong(0);
    return backup.has_coupled_plan;
}

/* Returns false if there is no leader to start, for better or worse. */
static bool prepare_leader(void)
{
    backup.calls_proven = sf_run->counters.quanta;
    backup.grants_proven = 0;
    sf_fallback_prolong(0);
    sf_hints_outlive_end();
    sf_cpu_clock_note();
    if (sf_run->options.mode != SF_LOCKSTEP)
        sf_bystanders_await_sleep();
    const int error = sf_supervisor_prepare();
    if (error)
        sf_supervisor_end(SF_FALLBACK, error == -EMFILE ? SF_CAUSE_DESCRIPTORS : SF_CAUSE_LAYOUT);
    else if (sf_supervisor->survey.uses_userfaultfd)
        sf_supervisor_end(SF_FALLBACK, SF_CAUSE_USERFAULTFD);
    else if (sf_supervisor->survey.traced && sf_supervisor->survey.threads > 1)
        sf_supervisor_end(SF_FALLBACK, SF_CAUSE_DEBUGGER);
    else if (!sf_strategy_choose(&sf_supervisor->survey))
        begin_coupled_plan();
    else
        return true;
    sf_bystanders_dismiss();
    return false;
}

static void start_leader(void)
{
    if (sf_run->pid != getpid()) {
        sf_backup_disown();
        return;
    }
    sf_journal_note(SF_DOING_FORK, "");
    sf_supervisor_consider_huge_pages();
    const uint64_t began = sf_clock_ns();
    if (!prepare_leader())
        return;
    if (sf_supervisor->survey.shares_memory && sf_shadows_count() == 0)
        (void)sf_shadows_open(); /* without them, a leader in lock-step makes copies of its own */
    backup.ring_mask = sf_leader_range(sf_strategy->guard) - 1;
    sf_signals mask;
    sf_supervisor_start(&mask);
    if (sf_process->role != SF_ROLE_BACKUP)
        return;
    /* The page faults that follow, and the leader's end, take about as long again. */
    sf_costs_book_fork(2 * (sf_clock_ns() - began));
    if (sf_strategy->guard != SF_LOCKSTEP && sf_supervisor->state == SF_LEADER_RUNS) {
        sf_adopter_sleep(mask, sf_supervisor->pending_at_fork, backup.report.refresh);
        return;
    }
    sf_bystanders_dismiss();
    sf_mask_signals(SIG_SETMASK, mask);
}

/* A leader in lock-step may be far ahead, and the news should not wait for that. */
static void note_news(void)
{
    const bool is_far = sf_exchange->calls_proven > sf_run->counters.quanta + FEW_QUANTA;
    if (sf_strategy->guard != SF_LOCKSTEP || sf_supervisor->state == SF_NO_LEADER ||
        (sf_supervisor->state == SF_LEADER_ENDED && !is_far))
        return;
    backup.has_news = true;
    backup.calls_proven = 0;
}

/* Call it with all signals blocked. */
static void replay_or_let_in(sf_signals mask)
{
    if (!sf_replay_begin(mask, sf_supervisor->survey.handled, note_news))
        sf_mask_signals(SIG_SETMASK, mask);
}

/* Returns whether the current call is proven. If it is not, the leader has ended. */
static bool await_proof(void)
{
    const uint64_t call = sf_run->counters.quanta;
    sf_replay_check_signals();
    if (backup.has_news)
        sf_supervisor_disbelieve();
    backup.has_news = false;
    if (sf_supervisor->state == SF_LEADER_RUNS && !sf_strategy_holds())
        sf_supervisor_end(SF_EXIT, SF_CAUSE_EXIT);
    for (uint64_t nap = SHORTEST_NAP;; nap = sf_min(2 * nap, LONGEST_NAP)) {
        backup.calls_proven = sf_min(sf_exchange->calls_proven, call + QUANTA_PER_REVIEW);
        backup.grants_proven = sf_exchange->grants_proven;
        if (sf_replay_is_needed())
            replay_or_let_in(sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS));
        if (call < backup.calls_proven)
            return true;
        if (sf_supervisor->state != SF_LEADER_RUNS)
            return false;
        struct sf_command unused;
        (void)sf_supervisor_listen(nap, &unused);
    }
}

static void couple_until(uint64_t until, uint64_t calls, enum sf_cause cause, long call)
{
    sf_run_doubt((struct sf_span){sf_run->timeline.now, until}, calls);
    sf_fallback_note(cause, call, until);
}

static void roll_back(const struct sf_command *verdict, uint64_t now, uint64_t reach)
{
    sf_run_count_rollback();
    const uint64_t calls = sf_retry_coupled_calls(&backup.retry, sf_supervisor->grants_taken);
    if (verdict->is_vague)
        sf_run_doubt(verdict->hint, calls);
    else
        sf_run_couple(verdict->hint);
    if (verdict->was_scouted)
        sf_forecast_note_surprise();
    sf_scout_stop();
    const uint64_t until = sf_retry_after_rollback(&backup.retry, now, reach);
    if (until)
        couple_until(until, calls, SF_CAUSE_ROLLBACKS, 0);
}

/* The process may end in the stretch that follows, and without its exit handlers. */
static void save_in_case(const struct sf_command *verdict, struct sf_span stretch)
{
    const long call = verdict->call;
    const bool may_die = verdict->cause == SF_CAUSE_EXIT || verdict->cause == SF_CAUSE_DEATH ||
                         call == SYS_execve || call == SYS_tgkill || call == SYS_kill;
    if (may_die) {
        sf_hints_expect_end(stretch);
        sf_hints_save();
    }
    if (may_die || sf_transfer_is_output(call))
        backup.report.save();
}

static void fall_back(const struct sf_command *verdict, struct sf_span unproven, uint64_t wanted)
{
    const uint64_t proven = sf_supervisor->grants_taken;
    couple_until(sf_retry_after_fallback(&backup.retry, unproven, wanted, proven),
                 sf_retry_coupled_calls(&backup.retry, proven), verdict->cause, verdict->call);
    /* The simulator may be about to exec, or to count its children. */
    sf_scout_stop();
    sf_spawn_reap_all();
    save_in_case(verdict, unproven);
    if (verdict->cause == SF_CAUSE_HANG)
        sf_supervisor_time_repeat(unproven);
}

/* The backup has caught up with all that its leader proved. */
static void apply_verdict(uint64_t now, uint64_t wanted)
{
    const struct sf_command *const verdict = &sf_supervisor->verdict;
    const uint64_t reach = sf_exchange->reach > now ? sf_exchange->reach : sf_add(now, wanted);
    sf_supervisor_clear_verdict();
    backup.calls_proven = 0;
    backup.skips_until = reach;
    sf_replay_leave_proofs();
    if (verdict->must_repeat && verdict->call == SYS_clock_gettime)
        sf_cpu_clock_take_over();
    const uint64_t repeat_ns = backup.woke_at ? sf_clock_ns() - backup.woke_at : 0;
    sf_costs_book_repeat(repeat_ns);
    if (verdict->must_repeat)
        sf_costs_blame_call(verdict->call, repeat_ns);
    backup.woke_at = 0;
    sf_costs_book_setup(sf_exchange->setup_ns);

    if (verdict->kind == SF_ROLLBACK)
        roll_back(verdict, now, reach);
    else if (verdict->kind == SF_EXIT)
        sf_retry_after_success(&backup.retry);
    else
        fall_back(verdict, (struct sf_span){now, reach}, wanted);
    backup.report.refresh();
}

/* Nothing that the leader proved holds for the path that this process has taken. */
static void part_from_leader(uint64_t now, uint64_t wanted)
{
    sf_supervisor_end(SF_FALLBACK, SF_CAUSE_DIVERGENCE);
    sf_exchange->reach = 0;
    apply_verdict(now, wanted);
}

/* Repeats the leader's answer. Returns 0 if the leader was asked something else. */
static inline uint64_t follow(uint64_t now, uint64_t wanted)
{
    const uint64_t index = sf_supervisor->grants_taken;
    const struct sf_grant *const grant = &sf_exchange->grants[index & backup.ring_mask];
    if (index == backup.grants_proven || grant->call != sf_run->counters.quanta)
        return 1;
    const uint64_t length = grant->ticks.until - now;
    if (SF_UNLIKELY(grant->ticks.from != now || grant->digest != sf_run->digest + wanted)) {
        part_from_leader(now, wanted);
        return 0;
    }
    __builtin_prefetch(&sf_exchange->grants[(index + 32) & backup.ring_mask]);
    sf_supervisor_take_grants(index + 1);
    return length;
}

static const char *describe_verdict(void)
{
    const struct sf_command *const verdict = &sf_supervisor->verdict;
    if (verdict->must_repeat)
        return sf_fallback_describe(SF_CAUSE_SYSTEM_CALL, verdict->call);
    return verdict->kind == SF_FALLBACK ? sf_fallback_describe(verdict->cause, verdict->call) : "";
}

__attribute__((noinline)) static uint64_t grant_unproven(uint64_t now, uint64_t wanted)
{
    if (backup.has_coupled_plan && keeps_coupled_plan())
        return 1;
    if (sf_supervisor->state != SF_NO_LEADER) {
        sf_signals mask;
        if (sf_adopter_wake(&mask)) {
            backup.woke_at = sf_clock_ns();
            sf_journal_note(SF_DOING_REPEAT, describe_verdict());
            replay_or_let_in(mask);
        }
        if (await_proof())
            return follow(now, wanted);
        apply_verdict(now, wanted);
    }
    if (now >= backup.skips_until)
        sf_replay_stop_skipping();
    /* Input may cause an event, which must not reach back into a long quantum. */
    if (now >= sf_add(sf_run->timeline.run.until, sf_mul(2, sf_run->options.lead)) &&
        !sf_run_looks_back_at_long_grant())
        sf_replay_stop_answering_polls();
    if (sf_timeline_limit(&sf_run->timeline, wanted) == 1 || sf_replay_is_active()) {
        /* No sandbox sees what happens in this tick. */
        sf_supervisor_forget_layout();
        sf_scout_stop();
        sf_spawn_reap_all();
        return 1;
    }
    start_leader();
    return 0;
}

uint64_t sf_backup_grant(uint64_t now, uint64_t wanted)
{
    if (sf_run->counters.quanta < backup.calls_proven)
        return follow(now, wanted);
    return grant_unproven(now, wanted);
}

void sf_backup_finish(void)
{
    sf_supervisor_end(SF_EXIT, SF_CAUSE_EXIT);
    sf_scout_stop();
    sf_spawn_reap_all();
    sf_replay_stop_skipping();
    sf_replay_stop_answering_polls();
    sf_run_take_role(SF_ROLE_COUPLED);
}

void sf_backup_disown(void)
{
    if (sf_spawn_in_progress())
        return;
    sf_supervisor_disown();
    sf_scout_disown();
    sf_cpu_clock_restart();
    sf_run_take_role(SF_ROLE_COUPLED);
}
