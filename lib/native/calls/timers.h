/* Timers that send signals. Those on a clock of processor time are left to the kernel. */
#ifndef NATIVE_TIMERS_H
#define NATIVE_TIMERS_H

#include "host/trap.h"

#include <sys/signalfd.h>

long call_alarm(const struct sf_call *call);
long call_setitimer(const struct sf_call *call);
long call_getitimer(const struct sf_call *call);
long call_timer_create(const struct sf_call *call);
long call_timer_other(const struct sf_call *call);

/* Lets periodic timers go on whose signal has been taken, and counts what they have missed. */
void timers_resume(void);

/* For signals that were taken with no handler. A timer's get what only we know. */
void timers_complete_signal(siginfo_t *info);
void timers_complete_records(struct signalfd_siginfo *records, size_t count);

/* For timer_settime() and timerfd_settime(). The second returns false if the setting is invalid. */
struct itimerspec timers_get(uint64_t next, uint64_t interval);
bool timers_parse(long clock, long flags, const struct itimerspec *setting, uint64_t *next,
                  uint64_t *interval);

#endif
