/* Completes an instruction that has faulted on a device's register. */
#ifndef TOOLS_INSTRUCTION_H
#define TOOLS_INSTRUCTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/ucontext.h>

/* Makes one access, at the address of the fault. Returns false if the device refuses it. */
typedef bool (*register_access)(void *context, size_t size, uint64_t *value, bool is_write);

enum completion {
    COMPLETED,
    REFUSED_BY_DEVICE,
    UNKNOWN_INSTRUCTION
};

enum completion instruction_complete(const uint8_t *code, size_t size, greg_t *registers,
                                     register_access access, void *context);

/* As an assembler would show it. To be freed. */
char *instruction_text(const uint8_t *code, size_t size);

#endif
