/* The program's side of a device, which is that of Linux's UIO: registers to map, and interrupts to
 * read. The device itself lives in the command. */
#ifndef NATIVE_DEVICES_H
#define NATIVE_DEVICES_H

#include "host/trap.h"
#include "native/agent/state.h"

bool mapping_is_plain(const struct sf_call *call);
long call_mapping(const struct sf_call *call); /* mmap(), munmap() and mprotect() */

/* After fcntl() on a device: who gets which signal for its interrupts. */
long device_fcntl(const struct sf_call *call, struct source *source);

/* NULL if no register lies there, or its mapping forbids the access. */
const struct window *device_window_at(uint64_t address, bool is_write);

/* Each has the command make the accesses, at the thread's time. */
void device_complete_instruction(const struct window *window, uint64_t fault, ucontext_t *context);
void device_tick(struct specfork_access *accesses, size_t count);

#endif
