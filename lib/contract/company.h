/* What libspecfork-pool needs of the runtime. These may change with any version. */
#ifndef SF_COMPANY_H
#define SF_COMPANY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With which threads this process may run cores side by side. */
enum sf_company {
    SF_COMPANY_OF_NOBODY,
    SF_COMPANY_OF_PTHREADS, /* there is no guard */
    SF_COMPANY_OF_WORKERS,  /* it is a leader */
};

enum sf_company specfork_private_company(void);
uint64_t specfork_private_host_cores(void);

/* In a leader: puts zeroed memory at a reserved place, unless this leader has done so. It is
 * neither rewound nor adopted. */
bool specfork_private_own_memory(void *reserved, size_t size);

/* In a leader. `work` never returns. The stack lies in its own memory, and `thread_pointer` is that
 * of a thread of the C library that no longer runs. */
bool specfork_private_start_worker(void (*work)(void *), void *argument, void *stack_top,
                                   void *thread_pointer);

/* Past the sandbox. Returns -errno. */
long specfork_private_syscall(long number, long a, long b, long c);

/* Events wait from the one to the other, as a rewind would not stop the other threads. */
void specfork_private_begin_round(bool is_parallel);
void specfork_private_end_round(bool is_parallel);

#endif
