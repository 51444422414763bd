/* Firmware for several cores, with its data in the page of its code. They count under a lock and
 * with reservations, sleep, print, and call a function that the first one keeps rewriting. */
#include "../wrapped/hooked.h"
#include "firmware/hardware.h"

#define ROUNDS 12
#define ADD_TO_A0 0x00050513U /* addi a0, a0, 0 */

void reset(void);

static uint32_t lock;
static uint32_t total;
static volatile uint32_t trail;
static volatile uint32_t neighbours[MAX_CORES];
static volatile uint32_t generated[] = {ADD_TO_A0, 0x00008067 /* ret */};

HOOKED static uint32_t patched(uint32_t value)
{
    return value + 1;
}

static void sleep_for(uint32_t nanoseconds)
{
    *reg(TIMERS_BASE, TIMERS_ALARM) = nanoseconds;
    __asm__ volatile("csrw mie, %0; wfi" : : "r"(1U << IRQ_TIMER));
}

__attribute__((used)) static void run(uint32_t core)
{
    uint32_t state = core;
    for (uint32_t round = 0; round < ROUNDS || core > 0; round++) {
        for (uint32_t left = 2000 + (state >> 8) % 4000; left > 0; left--)
            neighbours[core] = state =
                next_random(((uint32_t(*)(uint32_t))(uintptr_t)generated)(patched(state)) + trail);
        if (core == 0 && round % 2)
            generated[0] = ADD_TO_A0 | round << 20;
        else if (core == 0)
            *(volatile uint32_t *)(uintptr_t)patched = ADD_TO_A0 | round << 20;
        while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE))
            continue;
        trail = trail * 31 + state;
        sleep_for(state % 300000);
        __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
        for (uint32_t old = 0; !__atomic_compare_exchange_n(&total, &old, old + state, 1, 0, 0);)
            continue;
        *reg(SYSTEM_BASE, SYSTEM_CONSOLE) = 'a' + total % 26;
    }
    *reg(SYSTEM_BASE, SYSTEM_EXIT) = 5;
}

__attribute__((naked)) void reset(void)
{
    __asm__("csrr a0, mhartid; li sp, 0x80010000; slli t0, a0, 8; add sp, sp, t0; j run");
}
