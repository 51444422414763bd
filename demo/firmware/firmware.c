/* The bundled firmware. Each core sorts and checksums blocks all over a work area of its own. Its
 * interrupt handler feeds back into that work, so an interrupt taken one instruction late changes
 * memory. On request the cores pass messages through a ring in memory, under a spin lock. Or it
 * goes through phases that stress different parts of a pipeline instead. */
#include "hardware.h"

#include <stdbool.h>

#define BLOCK_WORDS 16U
#define BLOCK_STRIDE 67U /* a prime: successive blocks lie in different pages */
#define BLOCK_NS 9000U   /* about how long a block takes */
#define CYCLE_NS 10U
#define FRAME_CYCLES 2000000U
#define CACHE_LINE 128
#define RING_SLOTS 64U

extern uint32_t work_area[];

int main(void);
void on_interrupt(void) __attribute__((interrupt("machine")));

/* Each in a cache line of its own, as on any multiprocessor. */
static volatile struct own {
    _Alignas(CACHE_LINE) uint32_t progress;
    uint32_t stimulus;
} owns[MAX_CORES];

static volatile struct {
    _Alignas(CACHE_LINE) uint32_t lock;
    uint32_t head;
    struct {
        uint32_t value;
        uint32_t sent_at;
    } slots[RING_SLOTS];
} ring;

void on_interrupt(void)
{
    volatile struct own *const own = &owns[READ_CSR("mhartid")];
    const uint32_t cause = READ_CSR("mcause") & 31U;
    uint32_t answer = own->progress;
    if (cause == IRQ_EXTERNAL) {
        answer ^= *reg(DEVICE_BASE, DEVICE_DATA);
        *reg(DEVICE_BASE, DEVICE_ANSWER) = answer;
    } else {
        *(cause == IRQ_TIMER ? reg(TIMERS_BASE, TIMERS_CLEAR) : reg(MAILBOX_BASE, MAILBOX_CLEAR)) =
            1;
    }
    own->stimulus = own->stimulus * 31U + answer;
}

static uint32_t fill(uint32_t *block, uint32_t state)
{
    for (uint32_t i = 0; i < BLOCK_WORDS; i++) {
        state = next_random(state);
        block[i] += state >> 8;
    }
    return state;
}

static void sort(uint32_t *block, volatile struct own *own)
{
    for (uint32_t i = 1; i < BLOCK_WORDS; i++) {
        const uint32_t value = block[i];
        uint32_t slot = i;
        for (; slot > 0 && block[slot - 1] > value; slot--)
            block[slot] = block[slot - 1];
        block[slot] = value;
        own->progress++;
    }
}

static uint32_t checksum(const uint32_t *block)
{
    const uint8_t *const bytes = (const uint8_t *)block;
    uint32_t low = 1;
    uint32_t high = 0;
    for (uint32_t i = 0; i < BLOCK_WORDS * sizeof *block; i++) {
        low += bytes[i];
        high += low;
    }
    return (high % 65521U) << 16 | low % 65521U;
}

struct work {
    volatile struct own *own;
    uint32_t *area;
    uint32_t blocks;
    uint32_t index;
    uint32_t state;
    uint32_t message_gap; /* in cycles, or 0 */
    uint32_t message_due;
    uint32_t tail;
};

static uint32_t read_time(void)
{
    return READ_CSR("time");
}

static uint32_t at_random_around(const struct work *work, uint32_t mean)
{
    return 1 + mean / 2 + (uint32_t)((uint64_t)next_random(work->state) * (mean + 1) >> 32);
}

/* Every core gets every message of the others, and looks for one after each block. */
static void share(struct work *work)
{
    const bool sends = (int32_t)(read_time() - work->message_due) >= 0;
    if (!sends && work->tail == ring.head)
        return;
    while (__atomic_exchange_n(&ring.lock, 1, __ATOMIC_ACQUIRE))
        continue;
    for (; work->tail != ring.head; work->tail++) {
        work->state ^= ring.slots[work->tail % RING_SLOTS].value;
        *reg(SYSTEM_BASE, SYSTEM_RECEIVED) = ring.slots[work->tail % RING_SLOTS].sent_at;
    }
    if (sends) {
        ring.slots[work->tail % RING_SLOTS].value = work->state;
        ring.slots[work->tail % RING_SLOTS].sent_at = read_time();
        ring.head = ++work->tail;
        work->message_due += at_random_around(work, work->message_gap);
    }
    __atomic_store_n(&ring.lock, 0, __ATOMIC_RELEASE);
}

static void work_on_blocks(struct work *work, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *const block = &work->area[work->index * BLOCK_WORDS];
        work->state = fill(block, work->state + work->own->stimulus);
        sort(block, work->own);
        work->state ^= checksum(block);
        work->index = (work->index + BLOCK_STRIDE) % work->blocks;
        if (work->message_gap)
            share(work);
    }
}

/* Each load depends on the last, and most miss the caches. */
static void chase(struct work *work, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t block = (uint32_t)(((uint64_t)work->state * work->blocks) >> 32);
        work->state = next_random(work->state + work->area[block * BLOCK_WORDS] + i);
    }
}

static void divide(struct work *work, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        work->state = next_random(work->state) + work->state / (i + 3);
}

static void spin_until(uint32_t cycle)
{
    while ((int32_t)(read_time() - cycle) < 0)
        __asm__ volatile(".word 0x0100000f"); /* pause */
}

/* Frames of 20 ms, whose load rises and falls over seconds. Each waits for the next to begin. */
static void work_in_phases(struct work *work)
{
    for (uint32_t frame = 0;; frame++) {
        const uint32_t load = frame % 128 < 64 ? frame % 64 : 64 - frame % 64;
        work_on_blocks(work, 600 + 8 * load);
        chase(work, 4000 + 400 * load);
        divide(work, 20000);
        spin_until((frame + 1) * FRAME_CYCLES);
    }
}

int main(void)
{
    const uint32_t core = READ_CSR("mhartid");
    const uint32_t cores = *reg(SYSTEM_BASE, SYSTEM_CORES);
    const uint32_t blocks =
        *reg(SYSTEM_BASE, SYSTEM_WORK_SIZE) / cores / (BLOCK_WORDS * sizeof(uint32_t));
    const uint32_t blocks_per_signal = *reg(SYSTEM_BASE, SYSTEM_SIGNAL_GAP) / BLOCK_NS;
    struct work work = {
        &owns[core], &work_area[core * blocks * BLOCK_WORDS],
        blocks,      0,
        core + 1,    .message_gap = *reg(SYSTEM_BASE, SYSTEM_SHARING_GAP) / CYCLE_NS};
    work.message_due = work.message_gap / cores * (core + 1);
    __asm__ volatile("csrw mie, %0"
                     :
                     : "r"(1U << IRQ_EXTERNAL | 1U << IRQ_TIMER | 1U << IRQ_SOFTWARE));
    __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_MIE));

    if (*reg(SYSTEM_BASE, SYSTEM_PHASES))
        work_in_phases(&work);
    for (;;) {
        work_on_blocks(&work, at_random_around(&work, blocks_per_signal));
        if (cores > 1 && blocks_per_signal > 0)
            *reg(MAILBOX_BASE, MAILBOX_SEND) = (core + 1) % cores;
    }
}
