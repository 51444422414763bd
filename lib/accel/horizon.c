#include "accel/horizon.h"

/* More than this many in one burst cost more than the rollback that they may save. */
#define MAX_CAREFUL_QUANTA 256

/* A job mostly ends soon after its last access, and the log shows how many are left. So go half of
 * the way that they should take at the rate so far, and no further than that rate has been seen. */
static uint64_t half_of_the_rest(const struct specfork_port *port, uint64_t now)
{
    const struct sf_burst *const burst = &port->burst;
    const uint64_t elapsed = sf_sub(now, burst->began);
    const uint64_t left = burst->recorded - burst->answered - port->open_requests;
    if (left == 0)
        return 0;
    return burst->answered ? sf_min(elapsed, sf_mul(elapsed, left) / burst->answered / 2) : elapsed;
}

uint64_t sf_horizon_limit(struct sf_accel *accel, uint64_t now, uint64_t wanted)
{
    /* The tick before an event has to be a quantum of its own. */
    const uint64_t safe = sf_max(1, sf_sub(sf_sub(accel->next, 1), now));
    if (safe >= wanted)
        return wanted;
    if (!accel->options.reports_touches && accel->traffic.open > 0)
        return safe;
    for (struct specfork_port *port = accel->first_port; port; port = port->later) {
        struct sf_burst *const burst = &port->burst;
        if (!port->device.net || (port->next == SF_NEVER && port->open_requests == 0))
            continue;
        const uint64_t guess = half_of_the_rest(port, now);
        if (guess > safe) {
            wanted = sf_min(wanted, guess);
        } else if (burst->careful_quanta < MAX_CAREFUL_QUANTA) {
            burst->careful_quanta++;
            wanted = safe;
        }
    }
    return wanted;
}
