/* Locks that are taken without the kernel. Threads are in order there only to within the slack, so
 * two sections of one lock can overlap in virtual time. Each lock therefore adds up for how long it
 * was held, and a thread waits if that is more than the time that has passed.
 *
 * The first three run in the program's own time, and trap if they have to. */
#ifndef NATIVE_LOCKS_H
#define NATIVE_LOCKS_H

#include "host/trap.h"

/* Around the C library's function. */
void lock_before_taking(const volatile void *object);
void lock_after_taking(const volatile void *object); /* only if no other thread can have it now */
void lock_before_giving(const volatile void *object);

/* The trap: it goes on no earlier than `time`, and only if it leads by little. */
void lock_wait_until(uint64_t time);

#endif
