#include "preload/functions/loop.h"

#include "base/compiler.h"
#include "contract/private.h"
#include "preload/rehearsal/play.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"

struct loop loop;

static struct {
    unsigned bytes; /* 0 until it is read */
    uint64_t value;
    uint64_t now;
} reading;

/* Without a time, an event is known only by the call in which it shows. */
void loop_start(uint64_t step)
{
    if (preload_is_started)
        return;
    const uint64_t margin = preload_is_plain ? 0 : LOOK_BACK * step;
    preload_start(&(struct specfork_options){
        .size = sizeof(struct specfork_options), .lead = margin, .settle = margin});
    specfork_private_look_back(preload_is_plain ? 0 : LOOK_BACK);
}

static uint64_t ask(uint64_t wanted, bool is_coupled)
{
    if (SF_UNLIKELY(play)) {
        if (play_counts->grants++ == 0)
            play_counts->first_tick = loop.now;
        play_counts->ticks = loop.now - play_counts->first_tick;
        return play->grant(loop.now, wanted);
    }
    if (SF_UNLIKELY(!preload_is_started))
        loop_start(loop.manner ? loop.manner->step : 1);
    wanted = sf_min(wanted, SF_NEVER - loop.now);
    if (preload_is_plain)
        return specfork_quantum(loop.now, wanted);
    /* A first call often does a reset, and accounts for it by the length that it was given. */
    if (SF_UNLIKELY(loop.granted_until == 0))
        return specfork_quantum(loop.now, 1);
    if (!is_coupled)
        return specfork_quantum(loop.now, wanted);
    specfork_private_step(loop.now, wanted, 1);
    return 1;
}

uint64_t loop_grant(uint64_t wanted, bool is_coupled)
{
    loop.granted = ask(wanted, is_coupled);
    loop.granted_until = loop.now + loop.granted;
    loop.long_from = loop.granted > 1 ? loop.now : loop.long_from;
    loop.calls_in_quantum = wanted > loop.rest ? 0 : loop.calls_in_quantum + 1;
    loop.quantum = wanted > loop.rest ? wanted : loop.quantum;
    loop.rest = wanted;
    loop.calls++;
    return loop.granted;
}

void loop_read_clock(const struct place *clock, const void *address)
{
    const uint64_t value = place_read(clock, address);
    const int64_t passed = signed_low_bytes(value - reading.value, clock->bytes);
    if (reading.bytes > 0 && passed >= 0)
        loop.now = sf_add(reading.now, (uint64_t)passed);
    reading.bytes = clock->bytes;
    reading.value = value;
    reading.now = loop.now;
}

uint64_t loop_time_of(uint64_t time, unsigned bytes)
{
    if (reading.bytes == 0 && bytes == sizeof time)
        return time;
    const uint64_t origin = reading.bytes ? reading.now : loop.now;
    const int64_t ahead = reading.bytes ? signed_low_bytes(time - reading.value,
                                                           (unsigned)sf_min(bytes, reading.bytes))
                                        : signed_low_bytes(time - loop.now, bytes);
    return ahead < 0 ? sf_sub(origin, -(uint64_t)ahead) : sf_add(origin, (uint64_t)ahead);
}
