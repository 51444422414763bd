#include "runtime/guard/adopter.h"

#include "host/park.h"
#include "host/signal_view.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/scout.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/guard/supervisor.h"
#include "runtime/run/costs.h"
#include "runtime/sandbox/release.h"
#include "runtime/sandbox/skipping.h"

#include <linux/futex.h>
#include <unistd.h>

#define SIGNAL_CHECK_INTERVAL (5 * SF_MS)
#define HANG_CHECK_INTERVAL (10 * SF_MS)
#define FAILURE_STATUS 125

static SF_LOCAL struct {
    void (*after_handover)(void);
    bool has_slept;
    sf_signals mask; /* the simulator's, in the state that this process holds */
    sf_signals pending_at_fork;
    uint64_t checkpoints;
} adopter;

uint64_t sf_adopter_checkpoints(void)
{
    return adopter.checkpoints;
}

/* A handler would run on stale memory, and its work would be overwritten. Other signals do their
 * default: ending or stopping here is as if they had come at the last checkpoint. */
static sf_signals urgent_signals(void)
{
    return sf_supervisor->survey.handled & ~adopter.mask;
}

static void put_off_handlers(sf_signals also)
{
    sf_mask_signals(SIG_SETMASK, adopter.mask | sf_supervisor->survey.handled | also);
}

/* Half of the leader's changes are made and cannot be taken back. */
static _Noreturn void give_up(void)
{
    static const char message[] = "specfork: out of memory while adopting a checkpoint; free some "
                                  "memory, or use mode lockstep\n";
    sf_syscall(SYS_write, STDERR_FILENO, message, sizeof message - 1);
    for (;;)
        sf_syscall(SYS_exit_group, FAILURE_STATUS);
}

static void book_snapshots(void)
{
    sf_costs_book_checkpoint(atomic_exchange(&sf_exchange->snapshots_ns, 0));
}

static void adopt(const struct sf_checkpoint *checkpoint)
{
    sf_exchange->newest_spare = SF_NO_SPARE;
    put_off_handlers(SF_SIGNAL(SIGPIPE) | SF_SIGNAL(SIGXFSZ));
    const struct sf_effect *const failed =
        sf_release_output(checkpoint->held_size, urgent_signals());
    if (failed) {
        sf_supervisor_void_from(failed->position, failed->number);
        return;
    }
    const uint64_t began = sf_clock_ns();
    if (!sf_release_memory_calls(checkpoint->held_size))
        give_up();
    sf_snapshot_adopt(checkpoint->slot);
    adopter.mask = sf_view_mask();
    adopter.checkpoints++;
    const uint64_t cost = sf_clock_ns() - began;
    sf_schedule_note_snapshot(checkpoint->cost_ns);
    sf_schedule_note_adoption(cost);
    sf_costs_book_checkpoint(cost);
    book_snapshots();
    put_off_handlers(0);

    sf_supervisor_take_grants(checkpoint->grants);
    /* The process holds the leader's state now, so it can go on by itself at no cost. */
    if (sf_supervisor->state == SF_LEADER_RUNS && !sf_strategy_holds())
        sf_supervisor_end(SF_EXIT, SF_CAUSE_EXIT);
    sf_exchange->request = SF_CARRY_ON;
    sf_exchange->checkpoints_adopted++;
    sf_syscall(SYS_futex, &sf_exchange->checkpoints_adopted, FUTEX_WAKE, 1);
}

static void sleep_parked(void)
{
    uint64_t due = sf_schedule_next_handover();
    uint64_t release_due = sf_clock_ns() + SF_LONGEST_HOLD;
    while (sf_supervisor->state == SF_LEADER_RUNS) {
        const uint64_t time = sf_clock_ns();
        uint64_t nap = urgent_signals() ? SIGNAL_CHECK_INTERVAL : HANG_CHECK_INTERVAL;
        /* A blocked signal may be let in within a quantum, which only a new leader would know. */
        const sf_signals awaited = urgent_signals() | (adopter.mask & ~adopter.pending_at_fork);
        if (awaited && (awaited & sf_pending_signals())) {
            sf_exchange->request = SF_TAKE_LAST_CHECKPOINT;
            if (time > release_due + 2 * SF_SECOND)
                sf_supervisor_end(SF_FALLBACK, SF_CAUSE_OPEN_GRANTS);
        } else if (time >= due) {
            sf_exchange->request = SF_TAKE_CHECKPOINT;
        } else {
            sf_exchange->request = time >= release_due ? SF_RELEASE_OUTPUT : SF_CARRY_ON;
            nap = sf_min(nap, (time >= release_due ? due : sf_min(due, release_due)) - time);
        }
        struct sf_command command;
        if (sf_supervisor->state == SF_LEADER_RUNS && sf_supervisor_listen(nap, &command)) {
            adopt(&command.checkpoint);
            adopter.after_handover();
            due = sf_schedule_next_handover();
            release_due = sf_clock_ns() + SF_LONGEST_HOLD;
        }
    }
    if (sf_exchange->newest_spare != SF_NO_SPARE)
        adopt(&sf_exchange->spares[sf_exchange->newest_spare]);
    book_snapshots();
}

void sf_adopter_sleep(sf_signals mask, sf_signals pending, void (*after_handover)(void))
{
    adopter.after_handover = after_handover;
    adopter.has_slept = true;
    adopter.mask = mask;
    adopter.pending_at_fork = pending;
    put_off_handlers(0);
    sf_park(sleep_parked, (void *)(uintptr_t)sf_scratch.until);
}

bool sf_adopter_wake(void)
{
    if (!adopter.has_slept)
        return false;
    adopter.has_slept = false;
    if (urgent_signals() & sf_pending_signals()) {
        sf_scout_stop(); /* the handler may wait for a pipe that the scout holds open */
        sf_supervisor_forget_layout();
    }
    if (sf_supervisor->verdict.must_repeat)
        sf_schedule_note_repeat();
    else if (sf_supervisor->verdict.kind != SF_EXIT)
        sf_schedule_note_failure();
    if (!sf_skipping_begin(adopter.mask, sf_supervisor->survey.handled))
        sf_mask_signals(SIG_SETMASK, adopter.mask);
    return true;
}
