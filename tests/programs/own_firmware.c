/* Firmware as a user would write it: it sleeps between interrupts, prints, and exits. */
#include "firmware/memory_map.h"

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))

void reset(void);

void reset(void)
{
    __asm__ volatile("csrw mie, %0" : : "r"(1U << IRQ_EXTERNAL));
    for (uint32_t i = 0; i < 8; i++) {
        uint32_t spins = 0;
        if (i % 2)
            __asm__ volatile("wfi");
        while (REGISTER(DEVICE_BASE + DEVICE_PENDING) == 0)
            spins++;
        REGISTER(DEVICE_BASE + DEVICE_ANSWER) = spins;
        REGISTER(SYSTEM_BASE + SYSTEM_CONSOLE) = 'a' + spins % 26;
    }
    REGISTER(SYSTEM_BASE + SYSTEM_CONSOLE) = '\n';
    REGISTER(SYSTEM_BASE + SYSTEM_EXIT) = 7;
}
