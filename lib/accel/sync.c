/* Where a CPU meets the devices, and when they catch up in each mode. */
#include "accel/exact.h"
#include "accel/horizon.h"
#include "accel/parts/fault.h"
#include "accel/progress.h"
#include "contract/private.h"

#include <specfork.h>

#define LONG_QUANTUM 2

static int check_caller(struct sf_accel *accel, const char *call)
{
    if (!accel)
        return -EINVAL;
    if (accel->activity != SF_IDLE)
        return SF_FAULT(accel, EBUSY,
                        "%s was called from a callback of the same specfork_accel; call it "
                        "afterwards",
                        call);
    return accel->error;
}

static uint64_t grant_hybrid(struct sf_accel *accel, uint64_t now, uint64_t wanted)
{
    const uint64_t interval = accel->options.interval;
    if (now >= accel->next_catch_up) {
        accel->next_catch_up = sf_add(now - now % interval, interval);
        (void)sf_progress_to(accel, now, SF_BEHIND);
    }
    return sf_max(1, sf_min(wanted, accel->next_catch_up - now));
}

static uint64_t grant(struct sf_accel *accel, uint64_t now, uint64_t wanted)
{
    if (accel->sync == SF_SYNC_LAZY)
        return wanted;
    if (accel->sync == SF_SYNC_HYBRID)
        return grant_hybrid(accel, now, wanted);
    if (sf_progress_to(accel, now, SF_BEHIND) != 0)
        return 0;
    if (accel->next == SF_NEVER)
        sf_exact_drop_watches(accel);
    if (accel->sync == SF_SYNC_EAGER)
        return 1;
    accel->quantum_began = now;
    const uint64_t granted = specfork_quantum(now, sf_horizon_limit(accel, now, wanted));
    accel->granted_until = sf_max(accel->granted_until, sf_add(now, granted));
    return granted;
}

uint64_t specfork_accel_quantum(struct specfork_accel *accel, uint64_t now, uint64_t wanted)
{
    struct sf_accel *const all = sf_accel_of(accel);
    if (check_caller(all, __func__) != 0)
        return 0;
    const uint64_t granted = grant(all, now, sf_max(1, wanted));
    return all->error ? 0 : granted;
}

int specfork_accel_advance(struct specfork_accel *accel, uint64_t now)
{
    struct sf_accel *const all = sf_accel_of(accel);
    const int error = check_caller(all, __func__);
    if (error)
        return error;
    if (all->next != SF_NEVER && now != SF_NEVER)
        sf_exact_note_meeting(all, now);
    return sf_progress_to(all, now, SF_BEHIND);
}

int specfork_accel_finish(struct specfork_accel *accel, uint64_t now)
{
    struct sf_accel *const all = sf_accel_of(accel);
    int error = check_caller(all, __func__);
    if (error || (error = sf_progress_to(all, now, SF_BEHIND)) || all->sync != SF_SYNC_EXACT)
        return error;
    /* With few rollbacks, checkpoints are far apart, and all behind the last would be run again. */
    specfork_private_expect_end();
    (void)specfork_quantum(all->granted_until, LONG_QUANTUM);
    return 0;
}

uint64_t specfork_accel_next(const struct specfork_accel *accel)
{
    return accel && !sf_accel_of(accel)->error ? sf_accel_of(accel)->next : SF_NEVER;
}

int specfork_accel_access(struct specfork_port *port, uint64_t now, uint64_t offset, size_t size,
                          uint64_t *value, int is_write)
{
    struct sf_accel *const accel = port ? port->accel : NULL;
    const int error = check_caller(accel, __func__);
    if (error)
        return error;
    const struct specfork_device *const device = &port->device;
    sf_exact_note_meeting(accel, now);
    if (sf_progress_to(accel, now, SF_BEHIND) != 0)
        return accel->error;
    if (!device->access || !value)
        return -ENXIO;

    accel->activity = SF_IN_STEP;
    if (device->clock)
        sf_port_plan(port, accel->now / device->period + 1);
    const int result = device->access(device->context, offset, size, value, is_write);
    if (device->net && !accel->error)
        accel->error = device->net->error;
    return sf_progress_to(accel, accel->now, SF_IN_STEP) != 0 ? accel->error : result;
}
