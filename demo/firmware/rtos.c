/* The second firmware: a small real-time kernel without a tick. Its tasks are pre-empted, sleep,
 * and pass messages; the idle task waits for an interrupt. At each switch the kernel sets the timer
 * again, which no forecast can foresee. All tasks stir one variable, so the result depends on the
 * instruction at which each was pre-empted. */
#include "hardware.h"

#include <stdbool.h>

#define WORKERS 3U
#define TASKS (WORKERS + 2U)
#define STACK_WORDS 256U
#define FRAME_WORDS 32U
#define SLICE_CYCLES 100000U /* 1 ms */
#define NS_PER_CYCLE 10U
#define QUEUE_SIZE 8U
#define TABLE_WORDS 4096U
#define CAUSE_ECALL 11U

enum {
    CONSUMER = WORKERS,
    IDLE
};

int main(void);
uint32_t *switch_task(uint32_t *frame);

static struct task {
    uint32_t *frame;
    volatile bool sleeps;
    volatile uint32_t wakes_at;
    uint32_t stack[STACK_WORDS] __attribute__((aligned(16)));
} tasks[TASKS];
static uint32_t current = IDLE;
static uint32_t last_worker;

static volatile uint32_t queue[QUEUE_SIZE];
static volatile uint32_t sent;
static volatile uint32_t received;
static volatile uint32_t stirred = 1;
static uint32_t table[TABLE_WORDS];

static void yield(void)
{
    __asm__ volatile("ecall" : : : "memory");
}

static void sleep_for(uint32_t cycles)
{
    tasks[current].wakes_at = READ_CSR("time") + cycles;
    tasks[current].sleeps = true;
    yield();
}

static void send(uint32_t message)
{
    __asm__ volatile("csrc mstatus, %0" : : "r"(MSTATUS_MIE) : "memory");
    if (sent - received < QUEUE_SIZE)
        queue[sent++ % QUEUE_SIZE] = message;
    __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_MIE) : "memory");
}

static void work(void)
{
    for (uint32_t state = current + 1;;) {
        for (uint32_t steps = 2000 + (state >> 17); steps > 0; steps--) {
            state = next_random(state);
            stirred = stirred * 31U + (table[(state >> 8) % TABLE_WORDS] += stirred);
        }
        send(state);
        if (state >> 31)
            sleep_for(SLICE_CYCLES + (state >> 4) % (8 * SLICE_CYCLES));
    }
}

static void consume(void)
{
    for (;; yield()) {
        for (; received != sent; received++)
            stirred ^= queue[received % QUEUE_SIZE];
    }
}

/* Wakes those that are due, and returns the cycles until the next switch. */
static uint32_t wake_sleepers(void)
{
    const uint32_t now = READ_CSR("time");
    uint32_t cycles = SLICE_CYCLES;
    for (struct task *task = tasks; task < tasks + WORKERS; task++) {
        const int32_t left = (int32_t)(task->wakes_at - now);
        task->sleeps = task->sleeps && left > 0;
        if (task->sleeps && (uint32_t)left < cycles)
            cycles = (uint32_t)left;
    }
    return cycles;
}

static uint32_t choose_task(void)
{
    if (sent - received >= QUEUE_SIZE / 2)
        return CONSUMER;
    for (uint32_t turn = 0; turn < WORKERS; turn++) {
        last_worker = (last_worker + 1) % WORKERS;
        if (!tasks[last_worker].sleeps)
            return last_worker;
    }
    return IDLE;
}

uint32_t *switch_task(uint32_t *frame)
{
    const uint32_t cause = READ_CSR("mcause");
    if (cause == CAUSE_ECALL) {
        frame[0] += 4;
    } else if ((cause & 31U) == IRQ_EXTERNAL) {
        *reg(DEVICE_BASE, DEVICE_ANSWER) = stirred ^= *reg(DEVICE_BASE, DEVICE_DATA);
        return frame;
    }
    tasks[current].frame = frame;
    *reg(TIMERS_BASE, TIMERS_ALARM) = wake_sleepers() * NS_PER_CYCLE;
    current = choose_task();
    return tasks[current].frame;
}

int main(void)
{
    for (uint32_t i = 0; i < IDLE; i++) {
        tasks[i].frame = tasks[i].stack + STACK_WORDS - FRAME_WORDS;
        tasks[i].frame[0] = (uint32_t)(uintptr_t)(i == CONSUMER ? consume : work);
    }
    __asm__ volatile("csrw mie, %0" : : "r"(1U << IRQ_EXTERNAL | 1U << IRQ_TIMER));
    __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_MIE));
    for (yield();;)
        __asm__ volatile("wfi");
}
