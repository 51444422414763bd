/* What libspecfork-pool needs to run cores side by side.
 *
 * The original process never does that under a guard: a race may crash it. A leader starts threads
 * for itself, which have no part in its state. Their stacks lie in memory that no snapshot
 * includes, and a system call or a fault in one of them ends the leader. */
#include "contract/company.h"
#include "host/cores.h"
#include "host/local.h"
#include "host/trap.h"
#include "runtime/api/calls.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"

#include <sys/mman.h>

/* If leaders keep ending in company, a core does what only the first thread can. */
#define FREE_ACCIDENTS 4
#define QUANTA_PER_ACCIDENT 16384

static SF_LOCAL bool has_own_memory;

uint64_t specfork_private_host_cores(void)
{
    return sf_process->role == SF_ROLE_UNSTARTED ? sf_host_cores() : sf_costs->cores;
}

/* Any other guard has a second process busy, which would not keep up. */
enum sf_company specfork_private_company(void)
{
    if (sf_process->role == SF_ROLE_UNSTARTED || sf_process->role == SF_ROLE_UNGUARDED)
        return SF_COMPANY_OF_PTHREADS;
    const bool is_allowed =
        sf_process->role == SF_ROLE_LEADER && sf_strategy->rewinds &&
        sf_exchange->accidents < FREE_ACCIDENTS + sf_run->long_grants / QUANTA_PER_ACCIDENT;
    return is_allowed ? SF_COMPANY_OF_WORKERS : SF_COMPANY_OF_NOBODY;
}

bool specfork_private_own_memory(void *reserved, size_t size)
{
    const int flags = MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
    if (!has_own_memory)
        has_own_memory =
            sf_syscall(SYS_mmap, reserved, size, PROT_READ | PROT_WRITE, flags, -1, 0) >= 0;
    return has_own_memory;
}

/* With a fault's signal blocked, the kernel ends the process in place of calling a handler. */
bool specfork_private_start_worker(void (*work)(void *), void *argument, void *stack_top,
                                   void *thread_pointer)
{
    return sf_trap_start_thread(work, argument, stack_top, thread_pointer, ~SF_SIGNAL(SIGSYS)) > 0;
}

long specfork_private_syscall(long number, long a, long b, long c)
{
    return sf_syscall(number, a, b, c);
}

void specfork_private_begin_round(bool is_parallel)
{
    sf_calls_defer_events(true);
    if (is_parallel && sf_process->role == SF_ROLE_LEADER)
        sf_exchange->accidents++;
}

void specfork_private_end_round(bool is_parallel)
{
    sf_calls_defer_events(false);
    if (is_parallel)
        sf_run_count_parallel_quantum();
    if (is_parallel && sf_process->role == SF_ROLE_LEADER)
        sf_exchange->accidents--;
}
