#include "runtime/guard/supervisor.h"

#include "host/huge_pages.h"
#include "host/local.h"
#include "host/spawn.h"
#include "runtime/guard/cpu_limit.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/scout.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"

#include <errno.h>
#include <unistd.h>

#define FIRST_PATIENCE (250 * SF_MS)
#define LEAST_PATIENCE (25 * SF_MS)
#define PATIENCE_IN_QUANTA 100
/* Random bytes are first taken for seeds, which only the original may draw. */
#define RANDOM_CALLS_REFUSED 3

SF_LOCAL struct sf_supervisor sf_supervisor_state;
static struct sf_supervisor *const supervisor = &sf_supervisor_state;

static SF_LOCAL struct {
    int pid;
    struct sf_pipe pipe;
    int leader_fd;
    struct sf_sandbox_settings sandbox;
} child;

/* A leader hangs when it spends `patience` of processor time in one quantum, or sleeps far
 * longer. Time is summed from the backup's naps, so that Ctrl-Z does not count. */
static SF_LOCAL struct {
    uint64_t patience;
    uint64_t repeat_began; /* in processor time, or 0 */
    struct sf_span repeated;
    uint64_t longest_stretch;
    uint64_t started_at;
    uint64_t heartbeat;
    uint64_t silence;
    uint64_t cpu_at_heartbeat;
} watchdog;

void sf_supervisor_reset(void)
{
    supervisor->state = SF_NO_LEADER;
    supervisor->survey.layout_known = false;
    child.pid = 0;
    watchdog = (__typeof__(watchdog)){.patience = sf_run_patience(FIRST_PATIENCE)};
}

void sf_supervisor_end(enum sf_command_kind kind, enum sf_cause cause)
{
    if (child.pid) {
        sf_spawn_kill(child.pid);
        sf_pipe_close(&child.pipe);
    }
    child.pid = 0;
    supervisor->state = SF_LEADER_ENDED;
    supervisor->verdict = (struct sf_command){.kind = kind, .cause = cause};
}

void sf_supervisor_void_from(struct sf_position position, long call)
{
    sf_supervisor_end(SF_FALLBACK, SF_CAUSE_SYSTEM_CALL);
    supervisor->verdict.call = call;
    sf_exchange->calls_proven = position.calls_proven;
    sf_exchange->reach = position.reach;
}

void sf_supervisor_disbelieve(void)
{
    sf_supervisor_end(SF_EXIT, SF_CAUSE_EXIT);
    sf_exchange->calls_proven = sf_run->counters.quanta;
    sf_exchange->newest_spare = SF_NO_SPARE;
    sf_exchange->reach = 0;
}

void sf_supervisor_clear_verdict(void)
{
    supervisor->state = SF_NO_LEADER;
}

void sf_supervisor_disown(void)
{
    if (child.pid)
        sf_pipe_close(&child.pipe);
    sf_supervisor_reset();
}

static void become_leader(void)
{
    sf_close(child.pipe.fd);
    sf_leader_begin(child.leader_fd, &child.sandbox);
}

void sf_supervisor_time_repeat(struct sf_span stretch)
{
    if (sf_overlap(stretch, watchdog.repeated))
        return; /* even a piece of it hangs, so it was not just slow */
    watchdog.repeated = stretch;
    watchdog.repeat_began = sf_cpu_ns(0);
}

/* A stretch that was cut short may be endless, so it at most doubles the patience. */
static void learn_patience(void)
{
    if (!watchdog.repeat_began)
        return;
    const struct sf_span stretch = watchdog.repeated;
    const uint64_t taken = sf_cpu_ns(0) - watchdog.repeat_began;
    const uint64_t share =
        (stretch.until - stretch.from) / sf_max(1, sf_run->timeline.now - stretch.from);
    const uint64_t whole = sf_max(taken, sf_min(sf_mul(taken, share), watchdog.silence));
    watchdog.longest_stretch = sf_max(watchdog.longest_stretch, whole);
    watchdog.patience = sf_max(sf_run_patience(LEAST_PATIENCE), 2 * watchdog.longest_stretch);
    watchdog.repeat_began = 0;
}

int sf_supervisor_prepare(void)
{
    supervisor->grants_taken = 0;
    sf_exchange_reset(sf_run->counters.quanta);
    learn_patience();
    return sf_survey_update(&supervisor->survey);
}

void sf_supervisor_consider_huge_pages(void)
{
    sf_huge_pages_consider(&supervisor->survey, sf_costs->forks_ns + sf_costs_of_checkpoints());
}

void sf_supervisor_forget_layout(void)
{
    supervisor->survey.layout_known = false;
}

static void fork_leader(void)
{
    child.leader_fd = sf_pipe_open(&child.pipe);
    if (child.leader_fd < 0) {
        sf_supervisor_end(SF_FALLBACK, SF_CAUSE_DESCRIPTORS);
        return;
    }
    sf_run_count_fork();
    const int pid =
        sf_spawn(&supervisor->survey, child.sandbox.threaded, child.sandbox.mask, become_leader);
    if (pid == 0)
        return;
    sf_close(child.leader_fd);
    if (pid > 0) {
        child.pid = pid;
        supervisor->state = SF_LEADER_RUNS;
        return;
    }
    sf_run_take_back_fork();
    sf_pipe_close(&child.pipe);
    sf_supervisor_end(SF_FALLBACK, SF_CAUSE_FORK);
}

void sf_supervisor_start(sf_signals *mask)
{
    watchdog.started_at = sf_clock_ns();
    watchdog.heartbeat = SF_BUSY;
    watchdog.silence = 0;
    *mask = sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    supervisor->pending_at_fork = sf_pending_signals();
    const bool has_threads = supervisor->survey.threads > 1;
    child.sandbox = (struct sf_sandbox_settings){
        .pid = sf_run->pid,
        .parent_pid = getppid(),
        .tid = (int)sf_syscall(SYS_gettid),
        .cpu_ns = sf_cpu_ns(0),
        .threaded = has_threads && sf_strategy->guard == SF_LOCKSTEP,
        .has_sleepers = has_threads && sf_strategy->guard != SF_LOCKSTEP,
        .allows_random = sf_fallback_count_of_call(SYS_getrandom) >= RANDOM_CALLS_REFUSED,
        .locks = &supervisor->survey.locks,
        .mask = *mask,
        .handled = supervisor->survey.handled,
        .pending = supervisor->pending_at_fork,
    };
    if (!sf_strategy->scouts)
        sf_scout_stop();
    else if (!sf_scout_is_started())
        sf_scout_start(&supervisor->survey, &child.sandbox);
    if (sf_process->role == SF_ROLE_BACKUP)
        fork_leader();
}

/* What follows the last quantum, such as a final dump, is wasted in a leader. So one whose quanta
 * have been quick is given up early, until a repeat has shown that they can be slow. */
static uint64_t current_patience(void)
{
    if (watchdog.longest_stretch > 0)
        return watchdog.patience;
    const uint64_t quantum_ns =
        (sf_clock_ns() - watchdog.started_at) / (sf_exchange->grants_proven + 1);
    return sf_min(watchdog.patience,
                  sf_run_patience(LEAST_PATIENCE) + PATIENCE_IN_QUANTA * quantum_ns);
}

static bool is_hanging(uint64_t napped)
{
    const uint64_t heartbeat = sf_exchange->heartbeat;
    if (heartbeat != watchdog.heartbeat) {
        watchdog.heartbeat = heartbeat;
        watchdog.silence = 0;
        return false;
    }
    if (watchdog.silence == 0)
        watchdog.cpu_at_heartbeat = sf_cpu_ns(child.pid);
    watchdog.silence += napped;
    const uint64_t patience = current_patience();
    if (watchdog.silence < patience)
        return false;
    return watchdog.silence > SF_SECOND + 4 * watchdog.patience ||
           (heartbeat != SF_BUSY &&
            sf_sub(sf_cpu_ns(child.pid), watchdog.cpu_at_heartbeat) > patience);
}

bool sf_supervisor_listen(uint64_t timeout_ns, struct sf_command *command)
{
    const enum sf_reception reception = sf_pipe_receive(&child.pipe, timeout_ns, command);
    if (sf_strategy->guard != SF_LOCKSTEP)
        sf_cpu_limit_charge(child.pid);
    if (reception == SF_HUNG_UP) {
        sf_supervisor_end(SF_FALLBACK, SF_CAUSE_DEATH);
    } else if (reception == SF_SILENCE && is_hanging(timeout_ns)) {
        sf_supervisor_end(SF_FALLBACK, SF_CAUSE_HANG);
        sf_costs_book_repeat(watchdog.silence);
    }
    if (reception != SF_RECEIVED)
        return false;
    if (command->kind == SF_CHECKPOINT_READY || command->kind == SF_SEND_PAGES)
        return true;

    /* A leader with one thread touches the exchange no more once it has sent its verdict. */
    if (!child.sandbox.threaded) {
        sf_spawn_reap_later(child.pid);
        sf_pipe_close(&child.pipe);
        child.pid = 0;
    }
    sf_supervisor_end(command->kind, command->cause);
    supervisor->verdict = *command;
    return false;
}
