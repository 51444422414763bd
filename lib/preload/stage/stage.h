/* Forked copies of the simulator that can do no harm: their output is dropped, they get no input,
 * and they end at any other call that would reach the world, or after a little processor time. */
#ifndef SF_STAGE_STAGE_H
#define SF_STAGE_STAGE_H

#include "host/trap.h"

enum stage_end {
    STAGE_BROKE_OFF, /* by a system call, a crash or the time limit */
    STAGE_FINISHED,
    STAGE_EXITED, /* the simulator has ended by itself */
};

/* Of the latest copy. */
struct stage_tally {
    enum stage_end end;
    uint64_t system_calls;
};
extern struct stage_tally *stage_tally;

/* Returns memory that all copies share, or NULL if this host cannot confine them. */
void *stage_open(size_t size);
void stage_close(void);

/* Returns true in the copy, and false once that has ended. A copy may make copies. */
bool stage_fork(void);

_Noreturn void stage_finish(void);

void stage_handle(int signal, void (*handler)(int, siginfo_t *, void *));

/* Unlike memcpy(), this is not checked by a sanitizer. */
static inline void stage_copy_page(void *to, const void *from)
{
    size_t size = SF_PAGE;
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

#endif
