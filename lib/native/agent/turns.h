/* A thread's way into our code, onto the time line and back to the program. */
#ifndef NATIVE_TURNS_H
#define NATIVE_TURNS_H

#include "host/trap.h"
#include "native/agent/state.h"

#define REQUEST_ORDER 0x100 /* our own, beside those of specfork-native.h */

/* Stops the thread's virtual time. `cost` is that of the trap, there and back. */
void enter(uint64_t cost);
/* Waits until it may run, and sets the timer that will stop it again. */
void leave(void);

/* In place of both, in a tick: the next one comes very soon. */
void tick_again(void);

/* In place of enter(), in a new thread or process. Returns false if it can have no timer. */
bool enter_first(struct task *task);
/* From the world's costs. */
void gauges_begin(void);

/* Processor time that is the program's, though we use it. */
void spend(uint64_t time);
uint64_t warped(uint64_t time);

static inline uint64_t own_time(void)
{
    return self.task->now + self.unpublished;
}

/* In the program's own code. Fails if the thread may have been off its core. */
bool time_without_trap(uint64_t *time);

/* unlock() also schedules. */
void lock(void);
void unlock(void);

/* Waits until all others have reached its time. It keeps the turn until it leaves or blocks. */
void take_turn(void);

/* Sleeps until it may run or speak. Returns false if the time is over first, or, with
 * `heeds_signals`, if one is caught. */
bool park(uint64_t longest, bool heeds_signals);
bool may_go_on(void);

/* Makes a system call that a signal can interrupt, and spends its time unless it would block. */
long make_call(long number, const long args[6]);
long pass_on(const struct sf_call *call);
#define MAKE_CALL(number, ...) make_call(number, (const long[6]){__VA_ARGS__})

/* Takes the lock for tasks_stir(), at its own time. */
void stir(uint64_t topics);

/* In its turn. */
long call_and_stir(const struct sf_call *call, uint64_t topics);

/* Lets the command read and write this process's memory, where only ancestors may by default. */
void allow_dma(void);

/* Ends the run. */
#define FAIL(...) (lock(), world_fail(__VA_ARGS__), await_the_end())
_Noreturn void await_the_end(void);

#define NOTE(...) (lock(), world_note(__VA_ARGS__), unlock())

#endif
