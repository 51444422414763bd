#include "runtime/guard/leader.h"

#include "host/cpu_clock.h"
#include "host/faults.h"
#include "runtime/forecast/forecast.h"
#include "runtime/guard/checkpoints.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/pace.h"
#include "runtime/guard/rewind.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/undo.h"

#include <errno.h>

#define LOCKSTEP_RANGE ((uint64_t)1 << 15)
#define GRANTS_PREPARED ((uint64_t)1 << 10)
/* Most coupled calls need not think of checkpoints. */
#define COUPLED_CALLS_UNSEEN 32
#define SHORTEST_NAP (50 * SF_US)
#define LONGEST_NAP (8 * SF_MS)

enum {
    MAPS_FD,
    PAGEMAP_FD,
    PIPE_FD
};

static struct {
    enum sf_mode guard;
    int pipe_fd;
    uint64_t range;
    uint64_t granted;
    uint64_t proven;
    uint64_t room_until; /* grants up to here are known to fit into the ring */
} leader;

static _Noreturn void end_with(struct sf_command command)
{
    sf_pipe_send(leader.pipe_fd, &command);
    for (;;)
        sf_syscall(SYS_exit_group, 0);
}

void sf_leader_stop(enum sf_cause cause)
{
    end_with((struct sf_command){.kind = SF_FALLBACK, .cause = cause});
}

static void refuse_call(long number)
{
    if (number == SF_NO_CALL)
        sf_leader_stop(SF_CAUSE_DEATH);
    const enum sf_cause cause = number == SYS_exit_group ? SF_CAUSE_EXIT : SF_CAUSE_SYSTEM_CALL;
    end_with((struct sf_command){.kind = SF_FALLBACK, .cause = cause, .call = number});
}

uint64_t sf_leader_range(enum sf_mode guard)
{
    return guard == SF_LOCKSTEP ? LOCKSTEP_RANGE : SF_MAX_GRANTS;
}

static int open_own(const char *path)
{
    const int fd = sf_open_to_read(path);
    if (fd < 0)
        sf_leader_stop(fd == -EMFILE || fd == -ENFILE ? SF_CAUSE_DESCRIPTORS : SF_CAUSE_LAYOUT);
    return sf_move_high(fd);
}

static struct sf_position position(void)
{
    return (struct sf_position){sf_exchange->calls_proven, sf_run->timeline.reach,
                                sf_run->counters.quanta};
}

static void show_busy(void)
{
    sf_exchange->heartbeat = SF_BUSY;
}

void sf_leader_begin(int pipe_fd, const struct sf_sandbox_settings *sandbox)
{
    const uint64_t began = sf_clock_ns();
    const enum sf_mode guard = sf_strategy->guard;
    sf_forecast_call_while_waiting(show_busy);
    sf_run_take_role(SF_ROLE_LEADER);
    leader = (__typeof__(leader)){
        .guard = guard,
        .pipe_fd = sf_move_high(pipe_fd),
        .range = sf_leader_range(guard),
    };
    struct sf_sandbox_settings settings = *sandbox;
    settings.holds = guard != SF_LOCKSTEP;
    settings.stack = (void *)(uintptr_t)sf_scratch.from;
    settings.position = position;
    settings.refuse = refuse_call;
    settings.own_fds[PIPE_FD] = leader.pipe_fd;
    settings.own_fds[MAPS_FD] = open_own("/proc/self/maps");
    settings.own_fds[PAGEMAP_FD] = settings.holds ? open_own("/proc/self/pagemap") : -1;
    if (!sf_sandbox_enter(&settings))
        sf_leader_stop(SF_CAUSE_LAYOUT);
    const bool has_locks = sandbox->locks->count > 0 || sandbox->locks->covers_future;
    sf_undo_init(has_locks ? (struct sf_span){0, 0} : sf_stash()); /* a move would unlock them */
    if (settings.holds) {
        sf_snapshot_begin(settings.own_fds[MAPS_FD], settings.own_fds[PAGEMAP_FD]);
        sf_checkpoints_begin(leader.pipe_fd);
        sf_pace_begin();
        sf_rewind_begin();
    }
    sf_exchange->setup_ns = sf_clock_ns() - began;
}

static struct sf_grant *grant_at(uint64_t index)
{
    return &sf_exchange->grants[index & (leader.range - 1)];
}

/* The first unproven grant that the window touches, or `granted`. */
static uint64_t find_unproven(struct sf_span window)
{
    uint64_t index = leader.proven;
    while (index < leader.granted && !sf_overlap(grant_at(index)->ticks, window))
        index++;
    return index;
}

void sf_leader_roll_back(struct sf_span window, bool is_vague)
{
    if (find_unproven(window) == leader.granted)
        return;
    if (is_vague)
        window.from = sf_sub(window.from, sf_run->options.lead);
    sf_journal_note_rollback(window);
    if (sf_strategy->rewinds)
        sf_rewind(window, is_vague, find_unproven(window));
    end_with((struct sf_command){
        .kind = SF_ROLLBACK,
        .hint = window,
        .is_vague = is_vague,
        .was_scouted = sf_forecast_has_scouted(window.until),
    });
}

/* An event that is still to come reaches back at most `lead` ticks from now. One of unknown time
 * may turn out to lie there, and then has a lead of its own. The same goes for the calls by which
 * it may trail its cause. */
static void publish_proof(uint64_t now)
{
    const uint64_t settled = sf_sub(now, sf_mul(2, sf_run->options.lead));
    const uint64_t call = sf_run->counters.quanta;
    const uint64_t lag = sf_run->look_back > 0 ? 2 * (sf_run->look_back + 1) : 0;
    while (leader.proven < leader.granted && grant_at(leader.proven)->ticks.until <= settled &&
           grant_at(leader.proven)->call + lag <= call)
        leader.proven++;
    const uint64_t calls = leader.proven < leader.granted ? grant_at(leader.proven)->call : call;
    atomic_store_explicit(&sf_exchange->grants_proven, leader.proven, memory_order_release);
    atomic_store_explicit(&sf_exchange->calls_proven, calls, memory_order_release);
    atomic_store_explicit(&sf_exchange->heartbeat, call + 1, memory_order_relaxed);
}

/* A fault in the ring would cost the next checkpoint a search. */
static void prepare_ring(void)
{
    if (leader.guard == SF_LOCKSTEP || leader.granted >= leader.range)
        return;
    const uint64_t count = sf_min(GRANTS_PREPARED, leader.range - leader.granted);
    sf_faults_prepare(grant_at(leader.granted), count * sizeof(struct sf_grant));
    leader.room_until = leader.granted + count;
}

__attribute__((noinline)) static void await_room(void)
{
    for (uint64_t nap = SHORTEST_NAP, waited = 0;; nap = sf_min(2 * nap, LONGEST_NAP)) {
        const uint64_t taken = sf_exchange->grants_taken;
        leader.room_until = taken + leader.range;
        if (leader.granted < leader.room_until) {
            prepare_ring();
            return;
        }
        if (taken == leader.proven || leader.guard != SF_LOCKSTEP)
            sf_leader_stop(SF_CAUSE_OPEN_GRANTS);
        if (waited > SF_HELPER_PATIENCE)
            end_with((struct sf_command){.kind = SF_EXIT});
        sf_sleep(nap);
        waited += nap;
    }
}

static void commit_checkpoint(void)
{
    const bool hands_over = sf_pace_wants_handover(sf_checkpoints_waiting());
    sf_rewind_note_proof();
    if (hands_over)
        sf_journal_note(SF_DOING_CHECKPOINT, "handing over, and output");
    if (!sf_checkpoints_commit(hands_over))
        end_with((struct sf_command){.kind = SF_EXIT,
                                     .call = sf_sandbox->repeated_call,
                                     .must_repeat = sf_sandbox->must_repeat});
    if (hands_over)
        sf_pace_note_handover(leader.granted);
}

/* Returns false if the process now has another state than the caller had. */
__attribute__((noinline)) static bool take_checkpoint(void)
{
    sf_journal_note(SF_DOING_CHECKPOINT, "");
    sf_pace_pause();
    sf_rewind_note_checkpoint();
    const enum sf_checkpoint_outcome outcome = sf_checkpoints_take(leader.granted);
    if (outcome == SF_BACKUP_RESUMES)
        return false;
    if (outcome == SF_LEADER_HAS_REWOUND) {
        sf_rewind_arrive();
        if (sf_checkpoints_waiting() == SF_NEVER)
            leader.proven = leader.granted;
    }
    sf_pace_resume(leader.granted);
    return outcome == SF_LEADER_GOES_ON;
}

static inline bool keep_checkpoints(uint64_t now, uint64_t length)
{
    if (sf_checkpoints_waiting() == SF_NEVER) {
        if (sf_pace_wants_handover(leader.granted))
            sf_cpu_clock_note();
        else if (length == 1 || !sf_pace_wants_spare(leader.granted, now + length))
            return true;
        if (!take_checkpoint())
            return false;
    }
    if (leader.proven >= sf_checkpoints_waiting())
        commit_checkpoint();
    return true;
}

uint64_t sf_leader_grant(uint64_t now, uint64_t wanted)
{
    publish_proof(now);
    const uint64_t length = sf_forecast_limit(now, sf_timeline_limit(&sf_run->timeline, wanted));
    const bool looks_up = length > 1 || sf_run->counters.quanta % COUPLED_CALLS_UNSEEN == 0;
    if (looks_up && leader.guard != SF_LOCKSTEP && !keep_checkpoints(now, length))
        return 0;
    const uint64_t end = sf_add(now, length);
    atomic_store_explicit(&sf_exchange->reach, sf_max(end, sf_run->timeline.reach),
                          memory_order_relaxed);
    if (length == 1)
        return 1;
    if (SF_UNLIKELY(leader.granted == leader.room_until))
        await_room();
    __asm__("prefetchw %0" : : "m"(*grant_at(leader.granted + 32))); /* the backup's core has it */
    *grant_at(leader.granted++) =
        (struct sf_grant){sf_run->counters.quanta, {now, end}, sf_run->digest + wanted};
    return length;
}
