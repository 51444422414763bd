/* Changes the machine code of the C library in this process. */
#ifndef SF_CODE_H
#define SF_CODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SF_JUMP_SIZE 12

/* For code that is readable and executable, and nothing else. */
bool sf_code_unlock(uintptr_t address, size_t size);
void sf_code_lock(uintptr_t address, size_t size);

/* Replaces a function for good. No thread may be in its first SF_JUMP_SIZE bytes. */
bool sf_code_replace(uintptr_t function, uintptr_t replacement);

#endif
