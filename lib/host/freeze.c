#include "host/freeze.h"

#include "host/code.h"
#include "host/local.h"
#include "host/proc.h"
#include "host/trap.h"

#include <stdatomic.h>
#include <sys/mman.h>

#define LAST_SIGNAL 64
#define CACHE_LINE 64
#define JUMP_TO_ITSELF 0xfeeb

static SF_LOCAL struct {
    atomic_bool is_frozen;
    long main_tid;
    sf_signals caught;
    struct sf_action actions[LAST_SIGNAL + 1];
    size_t count;
    struct patch {
        uintptr_t address;
        uint16_t original;
    } patches[SF_MAX_SLEEPERS];
} freeze;

struct code_check {
    const struct sf_sleepers *sleepers;
    size_t found;
};

/* Two bytes change at once only within a cache line. */
static void count_patchable(const char *line, void *context)
{
    struct code_check *const check = context;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || mapping.shared ||
        mapping.protection != (PROT_READ | PROT_EXEC))
        return;
    for (size_t i = 0; i < check->sleepers->count; i++) {
        const uint64_t address = check->sleepers->threads[i].resumes_at;
        check->found += address >= mapping.range.from && address < mapping.range.until &&
                        (address + 1) % CACHE_LINE != 0;
    }
}

bool sf_freeze_is_possible(const struct sf_sleepers *sleepers)
{
    struct code_check check = {sleepers, 0};
    return sf_proc_read("/proc/self/maps", count_patchable, &check) == 0 &&
           check.found == sleepers->count;
}

static void catch_signal(int signal, siginfo_t *info, void *context)
{
    const long tid = sf_syscall(SYS_gettid);
    if (tid == freeze.main_tid) {
        const struct sf_call frame = {.context = context};
        sf_trap_set_mask(&frame, sf_trap_mask(&frame) | SF_SIGNAL(signal));
    } else {
        while (freeze.is_frozen)
            sf_syscall(SYS_sched_yield);
        sf_set_action(signal, &freeze.actions[signal], NULL);
    }
    sf_syscall(SYS_rt_tgsigqueueinfo, sf_syscall(SYS_getpid), tid, signal, info);
}

void sf_freeze_catch(sf_signals signals)
{
    freeze.main_tid = sf_syscall(SYS_gettid);
    freeze.caught = signals;
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        struct sf_action *const action = &freeze.actions[signal];
        if (!(signals & SF_SIGNAL(signal)) || sf_set_action(signal, NULL, action) != 0)
            continue;
        const unsigned long flags = (action->flags | SA_SIGINFO) & ~(SA_RESETHAND | SA_ONSTACK);
        sf_set_action(signal,
                      &(struct sf_action){catch_signal, flags, action->restorer, SF_ALL_SIGNALS},
                      NULL);
    }
}

void sf_freeze_stop_catching(void)
{
    for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
        struct sf_action current = {0};
        if ((freeze.caught & SF_SIGNAL(signal)) && sf_set_action(signal, NULL, &current) == 0 &&
            current.handler == catch_signal)
            sf_set_action(signal, &freeze.actions[signal], NULL);
    }
    freeze.caught = 0;
}

static uint16_t exchange_code(uintptr_t address, uint16_t bytes)
{
    __asm__ volatile("xchgw %0, (%1)" : "+r"(bytes) : "r"(address) : "memory");
    return bytes;
}

bool sf_freeze(const struct sf_sleepers *sleepers)
{
    if (sleepers->count == 0)
        return true;
    if (sf_sleepers_switches() != sleepers->switches)
        return false;
    freeze.is_frozen = true;
    for (freeze.count = 0; freeze.count < sleepers->count; freeze.count++) {
        const uintptr_t address = sleepers->threads[freeze.count].resumes_at;
        if (!sf_code_unlock(address, sizeof(uint16_t)))
            break;
        freeze.patches[freeze.count] =
            (struct patch){address, exchange_code(address, JUMP_TO_ITSELF)};
    }
    if (freeze.count == sleepers->count && sf_sleepers_have_slept(sleepers))
        return true;
    sf_thaw();
    return false;
}

/* Backwards, as several threads may wait in one place. */
void sf_thaw(void)
{
    for (size_t i = freeze.count; i-- > 0;)
        exchange_code(freeze.patches[i].address, freeze.patches[i].original);
    for (size_t i = 0; i < freeze.count; i++)
        sf_code_lock(freeze.patches[i].address, sizeof(uint16_t));
    freeze.count = 0;
    freeze.is_frozen = false;
}
