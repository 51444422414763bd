#include "runtime/guard/adopter.h"

#include "host/local.h"
#include "host/overwrite.h"
#include "host/park.h"
#include "host/signal_view.h"
#include "runtime/guard/bystanders.h"
#include "runtime/guard/courier.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/scout.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/guard/supervisor.h"
#include "runtime/logic/pile.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/release.h"
#include "runtime/sandbox/skipping.h"

#include <unistd.h>

#define SIGNAL_CHECK_INTERVAL (5 * SF_MS)
#define HANG_CHECK_INTERVAL (10 * SF_MS)
#define FAILURE_STATUS 125

static SF_LOCAL struct {
    void (*after_handover)(void);
    bool has_slept;
    sf_signals mask;   /* the simulator's, in the state that this process holds */
    sf_signals caught; /* instead of blocked */
    sf_signals pending_at_fork;
    uint64_t checkpoints;
    struct sf_pile pile;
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
    sf_mask_signals(SIG_SETMASK,
                    adopter.mask | (sf_supervisor->survey.handled & ~adopter.caught) | also);
}

/* A thread that is held may be the one that would make room for the output. */
static bool is_urgent(void)
{
    return (sf_pending_signals() & urgent_signals()) || sf_bystanders_have_woken();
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

static bool release_output(const struct sf_checkpoint *checkpoint)
{
    const bool may_be_urgent = urgent_signals() || sf_supervisor->survey.threads > 1;
    put_off_handlers(SF_SIGNAL(SIGPIPE) | SF_SIGNAL(SIGXFSZ));
    const struct sf_effect *const failed =
        sf_release_output(checkpoint->held_size, may_be_urgent ? is_urgent : NULL);
    sf_bystanders_conclude(checkpoint->slot, !failed);
    if (failed)
        sf_supervisor_void_from(failed->position, failed->number);
    return !failed;
}

/* Returns the size of the pages that changed. */
static size_t take_over(const struct sf_checkpoint *checkpoint)
{
    if (!sf_release_memory_calls(checkpoint->held_size))
        give_up();
    const size_t changed = sf_snapshot_adopt(checkpoint->slot);
    adopter.mask = sf_view_mask();
    adopter.checkpoints++;
    put_off_handlers(0);
    sf_supervisor_take_grants(checkpoint->grants);
    return changed;
}

static struct sf_pile_costs pile_costs(void)
{
    return (struct sf_pile_costs){sf_clock_ns(), sf_costs->of_leaders->snapshots_ns,
                                  sf_costs->latest_fork_ns};
}

/* The process holds the leader's state now, so it can go on by itself at no cost. */
static void review(size_t size, size_t changed)
{
    if (sf_pile_is_stale(&adopter.pile, size / SF_PAGE, changed / SF_PAGE, pile_costs()) ||
        size > sf_max(SF_MOST_LISTED_BYTES / 2, 2 * changed) || !sf_strategy_holds())
        sf_supervisor_end(SF_EXIT, SF_CAUSE_EXIT);
}

static void adopt(const struct sf_checkpoint *checkpoint)
{
    const uint64_t began = sf_cpu_ns(0); /* the wait for a slow reader is no cost of ours */
    sf_exchange->newest_spare = SF_NO_SPARE;
    sf_holes_reset();
    size_t changed = 0;
    if (!sf_bystanders_hold() || !sf_bystanders_admit(checkpoint->slot))
        sf_supervisor_disbelieve();
    else if (release_output(checkpoint))
        changed = take_over(checkpoint);
    sf_bystanders_let_go();
    const uint64_t cost = sf_cpu_ns(0) - began;
    sf_schedule_note_adoption(cost);
    sf_costs_book_checkpoint(cost);

    if (sf_supervisor->state == SF_LEADER_RUNS)
        review(sf_snapshot_list_in(checkpoint->slot)->size, changed);
    sf_exchange->request = SF_CARRY_ON;
    sf_exchange_confirm();
}

static void send_pages(void)
{
    if (sf_bystanders_hold())
        sf_courier_deliver();
    else
        sf_supervisor_disbelieve();
    sf_bystanders_let_go();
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
        if (sf_bystanders_have_stirred())
            sf_supervisor_disbelieve();
        struct sf_command command;
        if (sf_supervisor->state != SF_LEADER_RUNS || !sf_supervisor_listen(nap, &command))
            continue;
        if (command.kind == SF_SEND_PAGES) {
            send_pages();
        } else {
            adopt(&command.checkpoint);
            adopter.after_handover();
            due = sf_schedule_next_handover();
            release_due = sf_clock_ns() + SF_LONGEST_HOLD;
        }
    }
    if (sf_exchange->newest_spare != SF_NO_SPARE)
        adopt(&sf_exchange->spares[sf_exchange->newest_spare]);
    else if (sf_bystanders_have_woken())
        sf_supervisor_disbelieve();
    /* The leader was told that it had worked, and the backup would find out in a long quantum. */
    const struct sf_effect *const doubt = sf_held_find_doubt(sf_run->counters.quanta);
    if (doubt && doubt->position.calls_proven < sf_exchange->calls_proven &&
        !sf_skipping_is_active())
        sf_supervisor_void_from(doubt->position, doubt->number);
}

void sf_adopter_sleep(sf_signals mask, sf_signals pending, void (*after_handover)(void))
{
    adopter.after_handover = after_handover;
    adopter.has_slept = true;
    adopter.mask = mask;
    adopter.pending_at_fork = pending;
    sf_pile_begin(&adopter.pile, pile_costs());
    adopter.caught = sf_bystanders_watch(sf_supervisor->survey.handled);
    put_off_handlers(0);
    sf_park(sleep_parked, sf_parking_stack());
}

bool sf_adopter_wake(sf_signals *mask)
{
    if (!adopter.has_slept)
        return false;
    adopter.has_slept = false;
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    sf_bystanders_dismiss();
    if (urgent_signals() & sf_pending_signals()) {
        sf_scout_stop(); /* the handler may wait for a pipe that the scout holds open */
        sf_supervisor_forget_layout();
    }
    if (sf_supervisor->verdict.must_repeat)
        sf_schedule_note_repeat();
    else if (sf_supervisor->verdict.kind != SF_EXIT)
        sf_schedule_note_failure(sf_clock_ns());
    *mask = adopter.mask;
    return true;
}
