/* Carries events from other threads and signal handlers to the thread that asks for quanta. */
#ifndef SF_INBOX_H
#define SF_INBOX_H

#include <stdatomic.h>
#include <stdint.h>

extern atomic_bool sf_inbox_filled;

/* Lock-free. When the inbox is full, the event's time is lost and it arrives as unknown. */
void sf_inbox_post(uint64_t when);
void sf_inbox_drain(void (*deliver)(uint64_t when));

#endif
