#include "runtime/guard/checkpoints.h"

#include "host/park.h"
#include "runtime/forecast/forecast.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/snapshot.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/mappings.h"
#include "runtime/sandbox/sandbox.h"

#include <linux/futex.h>

#define CLOCK_READING_INTERVAL (100 * SF_US)
#define LONGEST_STRIDE 256
/* Written pages pile up, as none can be marked clean again. A new fork starts afresh, but each
 * page that is still in use then faults, which costs as much as copying it this many times. */
#define COPIES_PER_FAULT 16
#define GROWTH_ALLOWANCE (2 * SF_MIB)

static struct {
    int pipe_fd;
    struct sf_written_search search;
    uint64_t foreseen_end;
    uint64_t handover_due; /* in grants */
    uint32_t handovers;

    uint64_t spare_due; /* by the clock, which is read once in `stride` calls */
    uint64_t end_due;   /* once the backup has to repeat all that follows, else 0 */
    uint64_t clock_read_at;
    uint64_t stride;
    uint64_t calls_left;

    bool is_waiting; /* `checkpoint` waits for the grants before it to be proven */
    struct sf_checkpoint checkpoint;
    size_t size;
    size_t usual_size; /* at the first handover */
    uint64_t copied;
} checkpoints;

void sf_checkpoints_begin(int pipe_fd, int maps_fd, int pagemap_fd)
{
    if (sf_strategy->guard != SF_LOCKSTEP)
        sf_written_stop_merging();
    checkpoints = (__typeof__(checkpoints)){
        .pipe_fd = pipe_fd,
        .search = {.maps_fd = maps_fd, .pagemap_fd = pagemap_fd},
        .handover_due = sf_strategy->guard == SF_NAIVE ? 1 : SF_MAX_GRANTS / 2,
        .spare_due = sf_schedule_next_spare(),
        .stride = 1,
        .calls_left = 2,
    };
}

static void take_snapshot(void)
{
    checkpoints.search.is_layout_unchanged = checkpoints.copied > 0 && !sf_memory_layout_changed;
    sf_memory_layout_changed = false;
    checkpoints.size = sf_snapshot_take(checkpoints.checkpoint.slot, checkpoints.search);
}

/* Returns false in the backup. */
static bool take_checkpoint(uint64_t granted)
{
    const uint64_t began = sf_clock_ns();
    sf_exchange->heartbeat = SF_BUSY;
    sf_descriptors_hold_all_seeks();
    checkpoints.is_waiting = true;
    checkpoints.size = 0;
    checkpoints.checkpoint.grants = granted;
    checkpoints.checkpoint.held_size = sf_held_seal();
    if (!sf_sandbox->must_repeat)
        sf_park(take_snapshot, (void *)(uintptr_t)sf_scratch.until);
    if (sf_process->role != SF_ROLE_LEADER)
        return false;
    checkpoints.copied += checkpoints.size;
    checkpoints.checkpoint.cost_ns = sf_clock_ns() - began;
    sf_schedule_note_snapshot(checkpoints.checkpoint.cost_ns);
    sf_exchange->snapshots_ns += checkpoints.checkpoint.cost_ns;
    sf_exchange->heartbeat = sf_run->counters.quanta + 1;
    return true;
}

static bool is_handover_due(uint64_t granted)
{
    if (granted >= checkpoints.handover_due || sf_held_size > SF_HELD_CAPACITY / 2)
        return true;
    const uint32_t request = atomic_load_explicit(&sf_exchange->request, memory_order_relaxed);
    if (request == SF_CARRY_ON ||
        (request == SF_RELEASE_OUTPUT && !sf_held_size && !sf_sandbox->must_repeat))
        return false;
    return granted > 0; /* or frequent signals could stall the run */
}

static bool is_spare_due(uint64_t granted)
{
    /* Otherwise all since the last checkpoint would soon be executed again. */
    if (SF_UNLIKELY(sf_run->timeline.reach + sf_run->quantum >= sf_forecast->scout_ends_at) &&
        checkpoints.foreseen_end != sf_forecast->scout_ends_at) {
        checkpoints.foreseen_end = sf_forecast->scout_ends_at;
        return granted > 1;
    }
    if (SF_UNLIKELY(sf_run->options.spare_every))
        return granted > 0 && sf_run->counters.quanta % sf_run->options.spare_every == 0;
    if (--checkpoints.calls_left > 0)
        return false;
    const uint64_t time = sf_clock_ns();
    const bool was_quick = time - checkpoints.clock_read_at < CLOCK_READING_INTERVAL;
    checkpoints.stride =
        was_quick ? sf_min(2 * checkpoints.stride, LONGEST_STRIDE) : (checkpoints.stride + 1) / 2;
    checkpoints.calls_left = checkpoints.stride;
    checkpoints.clock_read_at = time;
    /* A checkpoint then has no snapshot, and ends this leader. */
    if (sf_sandbox->must_repeat && !checkpoints.end_due)
        checkpoints.end_due = time + sf_schedule_repeat_patience();
    return time >= (checkpoints.end_due ? checkpoints.end_due : checkpoints.spare_due) &&
           granted > 0;
}

/* The next snapshot goes to the other slot, so this one stays whole if the leader dies. */
static void keep_as_spare(void)
{
    sf_exchange->spares[checkpoints.checkpoint.slot] = checkpoints.checkpoint;
    sf_exchange->newest_spare = (int)checkpoints.checkpoint.slot;
    checkpoints.checkpoint.slot ^= 1;
}

static bool has_piled_up(void)
{
    return checkpoints.size > 2 * checkpoints.usual_size + GROWTH_ALLOWANCE &&
           (checkpoints.copied > COPIES_PER_FAULT * checkpoints.size ||
            checkpoints.size > SF_SLOT_SIZE / 2);
}

/* Returns false if it was this leader's last. */
static bool hand_over(uint64_t granted)
{
    if (checkpoints.handovers == 0)
        checkpoints.usual_size = checkpoints.size;
    const bool is_last = sf_strategy->guard == SF_NAIVE ||
                         sf_exchange->request == SF_TAKE_LAST_CHECKPOINT || has_piled_up();
    sf_pipe_send(checkpoints.pipe_fd, &(struct sf_command){.kind = SF_CHECKPOINT_READY,
                                                           .checkpoint = checkpoints.checkpoint});
    if (is_last)
        return false;
    while (sf_exchange->checkpoints_adopted == checkpoints.handovers)
        sf_syscall(SYS_futex, &sf_exchange->checkpoints_adopted, FUTEX_WAIT, checkpoints.handovers);
    checkpoints.handovers++;
    checkpoints.handover_due = granted + SF_MAX_GRANTS / 2;
    sf_held_drop(checkpoints.checkpoint.held_size);
    return true;
}

/* Without a snapshot the leader just ends, and the backup executes the proven stretch itself. */
static enum sf_checkpoint_outcome commit(uint64_t granted)
{
    if (checkpoints.size == 0)
        return SF_LEADER_IS_DONE;
    if (!is_handover_due(checkpoints.checkpoint.grants))
        keep_as_spare();
    else if (!hand_over(granted))
        return SF_LEADER_IS_DONE;
    checkpoints.is_waiting = false;
    checkpoints.spare_due = sf_schedule_next_spare();
    return SF_LEADER_GOES_ON;
}

enum sf_checkpoint_outcome sf_checkpoints_keep(uint64_t granted, uint64_t proven)
{
    if (SF_UNLIKELY(!checkpoints.is_waiting &&
                    (is_handover_due(granted) || is_spare_due(granted))) &&
        !take_checkpoint(granted))
        return SF_BACKUP_RESUMES;
    if (SF_UNLIKELY(checkpoints.is_waiting) && proven >= checkpoints.checkpoint.grants)
        return commit(granted);
    return SF_LEADER_GOES_ON;
}
