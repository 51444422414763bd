#include "guard/backup.h"

#include "core/retry.h"
#include "guard/leader.h"
#include "guard/link.h"
#include "guard/sleeper.h"
#include "guard/snapshot.h"
#include "host/spawn.h"
#include "host/trap.h"
#include "message.h"
#include "report.h"
#include "run.h"
#include "sandbox/release.h"
#include "sandbox/transfer.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Each nap puts the backup that far behind, so it need not look again for many quanta. */
#define SHORTEST_NAP (150 * SF_US)
#define LONGEST_NAP (4 * SF_MS)

static SF_LOCAL struct {
    uint64_t calls_proven; /* copies of the channel's, whose cache line the leader keeps writing */
    uint64_t grants_proven;
    uint64_t ring_mask;
    bool can_snapshot;
    struct sf_retry retry;
} backup;

bool sf_backup_init(void)
{
    const bool sleeps = sf_run.options.mode != SF_LOCKSTEP;
    backup = (__typeof__(backup)){0};
    sf_link_reset();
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
    if (!sf_channel_init(sleeps)) {
        sf_say("running coupled, because there is no address space left; raise ulimit -v");
        return false;
    }
    backup.can_snapshot = sleeps && sf_snapshot_is_supported();
    return true;
}

/* Why the backup could not take over a leader's memory, or NULL. */
static const char *obstacle_to_sleep(const struct sf_survey *survey)
{
    if (!backup.can_snapshot)
        return "written pages cannot be found (it takes /proc/self/pagemap, 264 MiB of address "
               "space, and KSM off)";
    if (survey->threads > 1)
        return "the simulator has other threads";
    if (survey->shares_memory)
        return "the simulator has writable shared memory";
    if (survey->traced)
        return "a debugger is attached";
    if (survey->private_bytes > SF_SNAPSHOT_MAX_ADDRESS_SPACE)
        return "the simulator has over 16 GiB of writable address space";
    return NULL;
}

static enum sf_mode choose_guard(void)
{
    const enum sf_mode mode = sf_run.options.mode;
    const char *const obstacle = mode == SF_LOCKSTEP ? NULL : obstacle_to_sleep(&sf_link.survey);
    if (!obstacle)
        return mode;
    SF_SAY_ONCE("using guard lockstep instead of %s, because %s; it is as exact, but needs a "
                "second core",
                sf_mode_name(mode), obstacle);
    return SF_LOCKSTEP;
}

static void start_leader(void)
{
    if (sf_run.pid != getpid()) {
        sf_backup_disown();
        return;
    }
    backup.calls_proven = sf_run.counters.quanta;
    backup.grants_proven = 0;
    sf_link.grants_taken = 0;
    sf_channel_reset(backup.calls_proven);

    const int error = sf_survey_update(&sf_link.survey);
    if (error) {
        sf_link_end(SF_FALLBACK, error == -EMFILE ? SF_CAUSE_DESCRIPTORS : SF_CAUSE_LAYOUT);
        return;
    }
    if (sf_link.survey.traced && sf_link.survey.threads > 1) {
        sf_link_end(SF_FALLBACK, SF_CAUSE_DEBUGGER);
        return;
    }
    const enum sf_mode guard = choose_guard();
    backup.ring_mask = sf_leader_range(guard) - 1;
    sf_signals mask;
    sf_link_start(guard, &mask);
    if (sf_role != SF_ROLE_BACKUP)
        return;
    if (guard == SF_LOCKSTEP || sf_link.state != SF_LEADER_RUNS)
        sf_mask_signals(SIG_SETMASK, mask);
    else
        sf_sleeper_sleep(mask);
}

/* Returns whether the current call is proven. If it is not, the leader has ended. */
static bool await_proof(void)
{
    for (uint64_t nap = SHORTEST_NAP;; nap = sf_min(2 * nap, LONGEST_NAP)) {
        backup.calls_proven = sf_channel->calls_proven;
        backup.grants_proven = sf_channel->grants_proven;
        if (sf_run.counters.quanta < backup.calls_proven)
            return true;
        if (sf_link.state != SF_LEADER_RUNS)
            return false;
        struct sf_command unused;
        (void)sf_link_listen(nap, &unused);
    }
}

static void couple_until(uint64_t until, enum sf_cause cause, long call)
{
    sf_timeline_couple(&sf_run.timeline, (struct sf_span){sf_run.timeline.now, until});
    sf_fallback_note(cause, call, until);
}

static bool may_end_process(const struct sf_command *verdict)
{
    return verdict->cause == SF_CAUSE_EXIT || verdict->cause == SF_CAUSE_DEATH ||
           verdict->call == SYS_execve || verdict->call == SYS_tgkill ||
           verdict->call == SYS_kill || sf_transfer_is_output(verdict->call);
}

/* The backup has caught up with all that its leader proved. */
static void apply_verdict(uint64_t now, uint64_t wanted)
{
    const struct sf_command *const verdict = &sf_link.verdict;
    const uint64_t reach = sf_channel->reach > now ? sf_channel->reach : sf_add(now, wanted);
    sf_link.state = SF_NO_LEADER;
    backup.calls_proven = 0;
    sf_release_skip_end();

    if (verdict->kind == SF_ROLLBACK) {
        sf_run.counters.rollbacks++;
        sf_timeline_couple(&sf_run.timeline, verdict->hint);
        const uint64_t until = sf_retry_after_rollback(&backup.retry, now, reach);
        if (until)
            couple_until(until, SF_CAUSE_ROLLBACKS, 0);
    } else if (verdict->kind == SF_EXIT) {
        sf_retry_after_success(&backup.retry);
    } else {
        const uint64_t until = sf_retry_after_fallback(&backup.retry, (struct sf_span){now, reach},
                                                       wanted, sf_link.grants_taken);
        couple_until(until, verdict->cause, verdict->call);
        sf_spawn_reap_all(); /* the simulator may be about to exec, or to count its children */
        if (may_end_process(verdict))
            sf_report_save_interim();
    }
}

/* Nothing that the leader proved holds for the path that this process has taken. */
static void part_from_leader(uint64_t now, uint64_t wanted)
{
    sf_link_end(SF_FALLBACK, SF_CAUSE_DIVERGENCE);
    sf_channel->reach = 0;
    apply_verdict(now, wanted);
}

/* Repeats the leader's answer. Returns 0 if the leader was asked something else. */
static inline uint64_t follow(uint64_t now, uint64_t wanted)
{
    const uint64_t index = sf_link.grants_taken;
    const struct sf_grant *const grant = &sf_channel->grants[index & backup.ring_mask];
    if (index == backup.grants_proven || grant->call != sf_run.counters.quanta)
        return 1;
    const uint64_t length = grant->ticks.until - now;
    if (SF_UNLIKELY(grant->ticks.from != now || grant->digest != sf_run.digest + wanted)) {
        part_from_leader(now, wanted);
        return 0;
    }
    __builtin_prefetch(&sf_channel->grants[(index + 8) & backup.ring_mask]);
    sf_link.grants_taken = index + 1;
    atomic_store_explicit(&sf_channel->grants_taken, index + 1, memory_order_release);
    return length;
}

__attribute__((noinline)) static uint64_t grant_unproven(uint64_t now, uint64_t wanted)
{
    if (sf_link.state != SF_NO_LEADER) {
        sf_sleeper_wake();
        if (await_proof())
            return follow(now, wanted);
        apply_verdict(now, wanted);
    }
    if (sf_timeline_limit(&sf_run.timeline, wanted) == 1) {
        sf_link.survey.layout_known = false; /* no sandbox sees what happens in this tick */
        return 1;
    }
    start_leader();
    return 0;
}

uint64_t sf_backup_grant(uint64_t now, uint64_t wanted)
{
    if (sf_run.counters.quanta < backup.calls_proven)
        return follow(now, wanted);
    return grant_unproven(now, wanted);
}

void sf_backup_finish(void)
{
    sf_link_end(SF_EXIT, SF_CAUSE_EXIT);
    sf_spawn_reap_all();
    sf_release_skip_end();
    sf_role = SF_ROLE_COUPLED;
}

void sf_backup_disown(void)
{
    if (sf_spawn_in_progress())
        return;
    sf_link_disown();
    sf_role = SF_ROLE_COUPLED;
}

const char *sf_backup_guard_name(void)
{
    return sf_run.counters.forks ? sf_mode_name(sf_link.guard) : "none";
}
