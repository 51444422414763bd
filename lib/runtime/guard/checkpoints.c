#include "runtime/guard/checkpoints.h"

#include "host/local.h"
#include "host/park.h"
#include "host/signal_view.h"
#include "runtime/guard/courier.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/undo.h"

static SF_LOCAL struct {
    int pipe_fd;
    struct sf_checkpoint newer; /* its slot is the one to write next */
    struct sf_checkpoint proven;
    bool is_waiting;
    bool has_proven;
    size_t size; /* of the newer one's snapshot, or 0 if it has none */
    struct sf_checkpoint *rewinds_to;
    bool has_rewound;
} checkpoints;

void sf_checkpoints_begin(int pipe_fd)
{
    checkpoints = (__typeof__(checkpoints)){.pipe_fd = pipe_fd};
}

static void take_snapshot(void)
{
    const uint64_t began = sf_clock_ns();
    const bool searches = sf_snapshot_needs_search();
    const struct sf_page_list *const list =
        searches ? sf_snapshot_search() : sf_snapshot_latest_list();
    if (!list)
        return;
    const uint64_t found = searches ? sf_clock_ns() : began;
    sf_snapshot_take(checkpoints.newer.slot);
    sf_schedule_note_search(found - began);
    sf_schedule_note_copy(sf_clock_ns() - found);
    checkpoints.size = list->size;
}

enum sf_checkpoint_outcome sf_checkpoints_take(uint64_t granted)
{
    if (sf_descriptors_differ())
        sf_sandbox_demand_repeat();
    sf_descriptors_hold_all_seeks();
    sf_undo_open(checkpoints.newer.slot);
    checkpoints.is_waiting = true;
    checkpoints.has_rewound = false;
    checkpoints.size = 0;
    checkpoints.newer.grants = granted;
    checkpoints.newer.held_size = sf_held_seal();
    if (!sf_sandbox->must_repeat)
        sf_park(take_snapshot, sf_parking_stack());
    if (sf_process->role != SF_ROLE_LEADER)
        return SF_BACKUP_RESUMES;
    return checkpoints.has_rewound ? SF_LEADER_HAS_REWOUND : SF_LEADER_GOES_ON;
}

uint64_t sf_checkpoints_waiting(void)
{
    return checkpoints.is_waiting ? checkpoints.newer.grants : SF_NEVER;
}

size_t sf_checkpoints_size(void)
{
    return checkpoints.size;
}

/* Returns false if it was this leader's last. */
static bool hand_over(void)
{
    const struct sf_command command = {.kind = SF_CHECKPOINT_READY,
                                       .checkpoint = checkpoints.proven};
    if (sf_strategy->guard == SF_NAIVE || sf_exchange->request == SF_TAKE_LAST_CHECKPOINT) {
        sf_pipe_send(checkpoints.pipe_fd, &command);
        return false;
    }
    sf_pipe_send_and_wait(checkpoints.pipe_fd, &command);
    sf_held_drop(command.checkpoint.held_size);
    checkpoints.proven.held_size = 0;
    return true;
}

/* The next snapshot goes to the other slot, so this one stays whole if the leader dies. */
bool sf_checkpoints_commit(bool hands_over)
{
    if (checkpoints.size == 0)
        return false;
    const struct sf_checkpoint checkpoint = checkpoints.proven = checkpoints.newer;
    checkpoints.has_proven = true;
    checkpoints.is_waiting = false;
    checkpoints.newer.slot ^= 1;
    if (hands_over)
        return hand_over();
    if (checkpoint.grants > 0) {
        sf_exchange->spares[checkpoint.slot] = checkpoint;
        atomic_store_explicit(&sf_exchange->newest_spare, (int)checkpoint.slot,
                              memory_order_release);
    }
    return true;
}

/* Pages that the backup sends have to be where they were at the checkpoint. */
static bool lets_backup_supply(const struct sf_page_list *now, const struct sf_page_list *then)
{
    const struct sf_checkpoint *const target = checkpoints.rewinds_to;
    if (!sf_courier_is_needed(now, then) || !sf_held_has_memory_calls(target->held_size))
        return true;
    return target == &checkpoints.proven && hand_over();
}

static void restore(void)
{
    const struct sf_checkpoint *const target = checkpoints.rewinds_to;
    const bool is_newer = target == &checkpoints.newer;
    sf_descriptors_close_opened();
    if ((checkpoints.is_waiting && !sf_undo_take_back(checkpoints.newer.slot)) ||
        (!is_newer && !sf_undo_take_back(target->slot)))
        return;
    const struct sf_page_list *const then = sf_snapshot_list_in(target->slot);
    const struct sf_page_list *const now =
        sf_snapshot_needs_search() ? sf_snapshot_search() : sf_snapshot_latest_list();
    if (!now || !lets_backup_supply(now, then))
        return;

    const sf_signals mask = sf_view_mask();
    sf_courier_fetch(checkpoints.pipe_fd, now, then);
    sf_snapshot_restore(target->slot);
    sf_held_cut(target->held_size);
    if (sf_view_mask() != mask)
        sf_view_apply_mask();
    checkpoints.is_waiting = is_newer;
    checkpoints.size = then->size;
    checkpoints.has_rewound = true;
}

void sf_checkpoints_rewind(uint64_t grants)
{
    struct sf_checkpoint *const newer = &checkpoints.newer;
    const bool takes_newer =
        checkpoints.is_waiting && checkpoints.size > 0 && newer->grants <= grants &&
        !(checkpoints.has_proven && sf_held_has_memory_calls(newer->held_size));
    if (!takes_newer && !checkpoints.has_proven)
        return;
    checkpoints.rewinds_to = takes_newer ? newer : &checkpoints.proven;
    sf_park(restore, sf_parking_stack());
}
