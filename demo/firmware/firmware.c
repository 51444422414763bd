/* The bundled firmware. It sorts and checksums blocks all over its work area, and its interrupt
 * handler feeds back into that work, so an interrupt taken one instruction late changes memory. */
#include "memory_map.h"

#include <stdint.h>

#define BLOCK_WORDS 16U
#define BLOCK_STRIDE 67U /* a prime: successive blocks lie in different pages */
#define MSTATUS_MIE 8U

extern uint32_t work_area[];

int main(void);
void on_interrupt(void) __attribute__((interrupt("machine")));

static volatile uint32_t progress;
static volatile uint32_t stimulus;

static volatile uint32_t *reg(uint32_t base, uint32_t offset)
{
    return (volatile uint32_t *)(uintptr_t)(base + offset);
}

void on_interrupt(void)
{
    const uint32_t answer = *reg(DEVICE_BASE, DEVICE_DATA) ^ progress;
    stimulus = stimulus * 31U + answer;
    *reg(DEVICE_BASE, DEVICE_ANSWER) = answer;
}

static uint32_t fill(uint32_t *block, uint32_t state)
{
    for (uint32_t i = 0; i < BLOCK_WORDS; i++) {
        state = state * 1664525U + 1013904223U;
        block[i] += state >> 8;
    }
    return state;
}

static void sort(uint32_t *block)
{
    for (uint32_t i = 1; i < BLOCK_WORDS; i++) {
        const uint32_t value = block[i];
        uint32_t slot = i;
        for (; slot > 0 && block[slot - 1] > value; slot--)
            block[slot] = block[slot - 1];
        block[slot] = value;
        progress++;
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

int main(void)
{
    const uint32_t blocks = *reg(SYSTEM_BASE, SYSTEM_WORK_SIZE) / (BLOCK_WORDS * sizeof(uint32_t));
    __asm__ volatile("csrw mie, %0" : : "r"(1U << IRQ_EXTERNAL));
    __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_MIE));

    uint32_t state = 1;
    for (uint32_t index = 0;; index = (index + BLOCK_STRIDE) % blocks) {
        uint32_t *const block = &work_area[index * BLOCK_WORDS];
        state = fill(block, state + stimulus);
        sort(block);
        state ^= checksum(block);
    }
}
