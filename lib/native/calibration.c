#include "native/calibration.h"

#include "native/agent/signals.h"
#include "native/agent/state.h"
#include "native/agent/turns.h"

#include <sys/mman.h>

#define SAMPLES 21
#define LOOKS 32
#define TICK_DELAY (40 * SF_US)
#define LOAD_SIZE 2 /* of the instruction in time_fault() */

static volatile bool has_come;

static void on_signal(int signal, siginfo_t *info, void *context)
{
    (void)info;
    if (signal == SIGSEGV)
        ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP] += LOAD_SIZE;
    has_come = true;
}

static uint64_t time_call(void)
{
    const uint64_t start = cycles_now();
    sf_syscall(SYS_getppid);
    return cycles_now() - start;
}

static uint64_t time_trap(void)
{
    long number = SYS_getppid;
    self.traps_calls = true;
    const uint64_t start = cycles_now();
    __asm__ volatile("syscall" : "+a"(number) : : "rcx", "r11", "memory");
    const uint64_t cycles = cycles_now() - start;
    self.traps_calls = false;
    return cycles;
}

/* The guard page of our stack is there to fault on. */
static uint64_t time_fault(void)
{
    const uint64_t start = cycles_now();
    __asm__ volatile("mov (%%rdi), %%eax" : : "D"(self.own_stack) : "rax", "memory");
    return cycles_now() - start;
}

static void arm(void)
{
    has_come = false;
    sf_syscall(SYS_timer_settime, self.timer, 0,
               (&(struct itimerspec){.it_value = sf_timespec_of(TICK_DELAY)}), NULL);
}

static uint64_t time_arming(void)
{
    const uint64_t start = cycles_now();
    arm();
    const uint64_t cycles = cycles_now() - start;
    while (!has_come)
        continue;
    return cycles;
}

/* The gap that it leaves in a loop. */
static uint64_t time_tick(void)
{
    arm();
    uint64_t longest = 0;
    uint64_t before = cycles_now();
    for (bool is_last = false; !is_last;) {
        is_last = has_come;
        const uint64_t now = cycles_now();
        longest = sf_max(longest, now - before);
        before = now;
    }
    return longest;
}

static uint64_t time_look(void)
{
    uint64_t time;
    stopwatch_start(&self.watch);
    self.traps_calls = true;
    const uint64_t start = cycles_now();
    for (int i = 0; i < LOOKS; i++)
        (void)time_without_trap(&time);
    self.traps_calls = false;
    return (cycles_now() - start) / LOOKS;
}

static uint64_t median_of(uint64_t (*measure)(void))
{
    uint64_t sorted[SAMPLES];
    for (size_t count = 0; count < SAMPLES; count++) {
        const uint64_t sample = measure();
        size_t at = count;
        for (; at > 0 && sorted[at - 1] > sample; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = sample;
    }
    return cycles_to_ns(sorted[SAMPLES / 2]);
}

struct costs calibrate(void)
{
    static const int signals[] = {SIGSYS, SIGSEGV, TICK_SIGNAL};
    struct sf_action before[SF_COUNT(signals)];
    sf_signals needed = 0;
    for (size_t i = 0; i < SF_COUNT(signals); i++) {
        sf_set_action(signals[i], NULL, &before[i]);
        signals_take_over(signals[i], on_signal);
        needed |= SF_SIGNAL(signals[i]);
    }
    const sf_signals mask = sf_mask_signals(SIG_UNBLOCK, needed);
    struct costs costs = {.are_known = true,
                          .call = median_of(time_call),
                          .trap = median_of(time_trap),
                          .tick = median_of(time_tick),
                          .arming = median_of(time_arming),
                          .fault = median_of(time_fault),
                          .look = median_of(time_look)};
    sf_mask_signals(SIG_SETMASK, mask);
    for (size_t i = 0; i < SF_COUNT(signals); i++)
        sf_set_action(signals[i], &before[i], NULL);
    return costs;
}
