/* System calls that C cannot express. They may be made only while traps are off. */
#ifndef NATIVE_STUBS_H
#define NATIVE_STUBS_H

#include <signal.h>
#include <ucontext.h>

/* As a result: the program is to make its call again, after a signal's handler. */
#define RESTART (-512)

/* Returns RESTART if `*caught` is set. A handler that finds it between `begin` and `end`, where
 * the call is yet to be made or made again, sends it to `stub_interrupted` for the same. */
long stub_interruptible(long number, const long args[6], const volatile int *caught);
extern const char stub_interruptible_begin[], stub_interruptible_end[], stub_interrupted[];

/* The child calls `begin` with `stack`, which must be aligned to 16 bytes. */
long stub_clone(long flags, void *stack, long parent_tid, long child_tid, long tls,
                void (*begin)(void *stack));

/* Returns from a signal whose frame has this context. */
_Noreturn void stub_resume(ucontext_t *context);

/* Also works on the old one, which the kernel would refuse. All signals must be blocked. */
long stub_set_signal_stack(const stack_t *stack);

_Noreturn void stub_unmap_and_exit(void *stack, size_t size, long status);

#endif
