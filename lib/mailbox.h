/* Carries events from other threads and signal handlers to the thread that asks for quanta. */
#ifndef SF_MAILBOX_H
#define SF_MAILBOX_H

#include "core/util.h"

#include <stdatomic.h>

extern atomic_bool sf_mailbox_filled;

/* Lock-free. When the box is full, the event's time is lost and it arrives as unknown. */
void sf_mailbox_post(uint64_t when);
void sf_mailbox_drain(void (*deliver)(uint64_t when));

#endif
