/* What is due at a time: the end of a wait, a timer, or a device. All of it needs the lock. */
#ifndef NATIVE_EVENTS_H
#define NATIVE_EVENTS_H

#include "native/world/world.h"

struct due {
    uint64_t time;     /* or SF_NEVER */
    struct task *task; /* if neither is set, it is a device */
    struct timer *timer;
};

struct due events_next(bool with_devices);

/* Where running tasks must stop, so that they pass no event. */
uint64_t events_horizon(void);

/* For a device, or a signal that this process may not send, the supervisor gets the turn. */
void events_fire(struct due due);

/* Makes a timer's signal what the kernel's would be, once it was taken and the timer has gone on.
 * It needs no lock. */
void events_complete_signal(siginfo_t *info);

/* Skips the periods that are over by `now`, and returns their number. */
uint64_t periods_pass(uint64_t *next, uint64_t interval, uint64_t now);

#endif
