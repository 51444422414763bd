#include "guard/checkpoints.h"

#include "forecast/forecast.h"
#include "guard/channel.h"
#include "guard/schedule.h"
#include "guard/snapshot.h"
#include "guard/strategy.h"
#include "run.h"
#include "sandbox/descriptors.h"
#include "sandbox/held.h"
#include "sandbox/mappings.h"
#include "sandbox/sandbox.h"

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

    bool is_staged; /* `checkpoint` waits for the grants before it to be proven */
    struct sf_checkpoint checkpoint;
    size_t size;
    size_t usual_size; /* at the first handover */
    uint64_t copied;
} keeper;

void sf_checkpoints_begin(int pipe_fd, int maps_fd, int pagemap_fd)
{
    keeper = (__typeof__(keeper)){
        .pipe_fd = pipe_fd,
        .search = {.maps_fd = maps_fd, .pagemap_fd = pagemap_fd},
        .handover_due = sf_strategy.guard == SF_NAIVE ? 1 : SF_MAX_GRANTS / 2,
        .spare_due = sf_schedule_next_spare(),
        .stride = 1,
        .calls_left = 2,
    };
}

static void take_snapshot(void)
{
    keeper.search.is_layout_unchanged = keeper.copied > 0 && !sf_memory_layout_changed;
    sf_memory_layout_changed = false;
    keeper.size = sf_snapshot_take(keeper.checkpoint.stage, keeper.search);
}

/* Returns false in the backup. */
static bool stage(uint64_t granted)
{
    const uint64_t began = sf_clock_ns();
    sf_channel->heartbeat = SF_BUSY;
    sf_descriptors_hold_all_seeks();
    keeper.is_staged = true;
    keeper.size = 0;
    keeper.checkpoint.grants = granted;
    keeper.checkpoint.held_size = sf_held_seal();
    if (!sf_sandbox_must_repeat)
        sf_park(take_snapshot, (void *)(uintptr_t)sf_scratch.until);
    if (sf_role != SF_ROLE_LEADER)
        return false;
    keeper.copied += keeper.size;
    keeper.checkpoint.cost_ns = sf_clock_ns() - began;
    sf_schedule_note_snapshot(keeper.checkpoint.cost_ns);
    sf_channel->snapshots_ns += keeper.checkpoint.cost_ns;
    sf_channel->heartbeat = sf_run.counters.quanta + 1;
    return true;
}

static bool is_handover_due(uint64_t granted)
{
    if (granted >= keeper.handover_due || sf_held_size > SF_HELD_CAPACITY / 2)
        return true;
    const uint32_t request = atomic_load_explicit(&sf_channel->request, memory_order_relaxed);
    if (request == SF_CARRY_ON ||
        (request == SF_RELEASE_OUTPUT && !sf_held_size && !sf_sandbox_must_repeat))
        return false;
    return granted > 0; /* or frequent signals could stall the run */
}

static bool is_spare_due(uint64_t granted)
{
    /* Otherwise all since the last checkpoint would soon be executed again. */
    if (SF_UNLIKELY(sf_run.timeline.reach + sf_run.quantum >= sf_forecast.scout_ends_at) &&
        keeper.foreseen_end != sf_forecast.scout_ends_at) {
        keeper.foreseen_end = sf_forecast.scout_ends_at;
        return granted > 1;
    }
    if (--keeper.calls_left > 0)
        return false;
    const uint64_t time = sf_clock_ns();
    const bool was_quick = time - keeper.clock_read_at < CLOCK_READING_INTERVAL;
    keeper.stride = was_quick ? sf_min(2 * keeper.stride, LONGEST_STRIDE) : (keeper.stride + 1) / 2;
    keeper.calls_left = keeper.stride;
    keeper.clock_read_at = time;
    /* A checkpoint then has no snapshot, and ends this leader. */
    if (sf_sandbox_must_repeat && !keeper.end_due)
        keeper.end_due = time + sf_schedule_repeat_patience();
    return time >= (keeper.end_due ? keeper.end_due : keeper.spare_due) && granted > 0;
}

/* The next snapshot goes to the other stage, so this one stays whole if the leader dies. */
static void keep_as_spare(void)
{
    sf_channel->spares[keeper.checkpoint.stage] = keeper.checkpoint;
    sf_channel->newest_spare = (int)keeper.checkpoint.stage;
    keeper.checkpoint.stage ^= 1;
}

static bool has_piled_up(void)
{
    return keeper.size > 2 * keeper.usual_size + GROWTH_ALLOWANCE &&
           (keeper.copied > COPIES_PER_FAULT * keeper.size || keeper.size > SF_STAGE_SIZE / 2);
}

/* Returns false if it was this leader's last. */
static bool hand_over(uint64_t granted)
{
    if (keeper.handovers == 0)
        keeper.usual_size = keeper.size;
    const bool is_last = sf_strategy.guard == SF_NAIVE ||
                         sf_channel->request == SF_TAKE_LAST_CHECKPOINT || has_piled_up();
    sf_pipe_send(keeper.pipe_fd, &(struct sf_command){.kind = SF_CHECKPOINT_READY,
                                                      .checkpoint = keeper.checkpoint});
    if (is_last)
        return false;
    while (sf_channel->checkpoints_adopted == keeper.handovers)
        sf_syscall(SYS_futex, &sf_channel->checkpoints_adopted, FUTEX_WAIT, keeper.handovers);
    keeper.handovers++;
    keeper.handover_due = granted + SF_MAX_GRANTS / 2;
    sf_held_drop(keeper.checkpoint.held_size);
    return true;
}

/* Without a snapshot the leader just ends, and the backup executes the proven stretch itself. */
static enum sf_checkpoint_outcome commit(uint64_t granted)
{
    if (keeper.size == 0)
        return SF_LEADER_IS_DONE;
    if (!is_handover_due(keeper.checkpoint.grants))
        keep_as_spare();
    else if (!hand_over(granted))
        return SF_LEADER_IS_DONE;
    keeper.is_staged = false;
    keeper.spare_due = sf_schedule_next_spare();
    return SF_LEADER_GOES_ON;
}

enum sf_checkpoint_outcome sf_checkpoints_keep(uint64_t granted, uint64_t proven)
{
    if (SF_UNLIKELY(!keeper.is_staged && (is_handover_due(granted) || is_spare_due(granted))) &&
        !stage(granted))
        return SF_BACKUP_RESUMES;
    if (SF_UNLIKELY(keeper.is_staged) && proven >= keeper.checkpoint.grants)
        return commit(granted);
    return SF_LEADER_GOES_ON;
}
