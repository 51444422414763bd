/* specfork: runs the cores' quanta on several host threads, with the result of the sequential
 * coupled run. See specfork_pool_start(3).
 *
 * The rule: while a core runs, it touches only its own state, memory that it reports through
 * <specfork-memory.h>, and what nobody changes. All else goes through specfork_pool_in_order(). */
#ifndef SPECFORK_POOL_H
#define SPECFORK_POOL_H

#include <specfork-memory.h>

#ifdef __cplusplus
extern "C" {
#endif

struct specfork_pool_options {
    size_t size;    /* sizeof(struct specfork_pool_options), so that the struct can grow */
    size_t cores;   /* simulated ones, 1 to 1024 */
    size_t threads; /* at most so many, the caller's included; 0 for as many as the host has */
    /* Runs one core for one quantum, on any of the threads. It must return. */
    void (*run)(void *context, size_t core, uint64_t now, uint64_t length);
    void *context;
};

/* Call once. The pool lasts as long as the process. Returns 0 or -errno. */
int specfork_pool_start(const struct specfork_pool_options *options);

/* Runs every core for the quantum that specfork_quantum() has just granted, and returns when all
 * are done. The effect is that of one core after the other. */
void specfork_pool_run(uint64_t now, uint64_t length);

/* For a running core: calls `act` on the thread that has called specfork_pool_run(), when all cores
 * with lower numbers are done, and while no other runs. */
void specfork_pool_in_order(void (*act)(void *argument), void *argument);

#ifdef __cplusplus
}
#endif

#endif
