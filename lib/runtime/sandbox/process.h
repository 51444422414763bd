/* The rules for calls about the process itself: identity, signals, clocks and threads. */
#ifndef SF_PROCESS_H
#define SF_PROCESS_H

#include "host/trap.h"

long sf_process_id(const struct sf_call *call);
long sf_process_read_limit(const struct sf_call *call);
long sf_process_mask_signals(const struct sf_call *call);
long sf_process_read_action(const struct sf_call *call);
long sf_process_read_stack(const struct sf_call *call);
long sf_process_leave_handler(const struct sf_call *call);
long sf_process_read_clock(const struct sf_call *call);
long sf_process_random(const struct sf_call *call);
long sf_process_futex(const struct sf_call *call);
long sf_process_yield(const struct sf_call *call);
long sf_process_start_thread(const struct sf_call *call);
long sf_process_thread_call(const struct sf_call *call);

#endif
