#include "host/code.h"

#include "host/linux.h"

#include <string.h>
#include <sys/mman.h>

static bool protect(uintptr_t address, size_t size, int protection)
{
    const uintptr_t page = sf_page_floor(address);
    return sf_syscall(SYS_mprotect, page, address + size - page, protection) == 0;
}

bool sf_code_unlock(uintptr_t address, size_t size)
{
    return protect(address, size, PROT_READ | PROT_WRITE | PROT_EXEC);
}

void sf_code_lock(uintptr_t address, size_t size)
{
    (void)protect(address, size, PROT_READ | PROT_EXEC);
}

bool sf_code_replace(uintptr_t function, uintptr_t replacement)
{
    unsigned char jump[SF_JUMP_SIZE] = {0x48, 0xb8, [10] = 0xff, 0xe0}; /* movabs rax; jmp rax */
    memcpy(jump + 2, &replacement, sizeof replacement);
    if (!sf_code_unlock(function, sizeof jump))
        return false;
    memcpy((void *)function, jump, sizeof jump);
    sf_code_lock(function, sizeof jump);
    return true;
}
