#include "runtime/sandbox/shortcut.h"

#include "host/local.h"
#include "runtime/sandbox/policy.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#define TRAPS_BEFORE_PATCH 8
#define JUMP_SIZE 12

/* The C library's second names for its wrappers: stdio ends up in the same code, and other
 * preloaded libraries do not interpose them. */
void libc_write(void) __asm__("__write") __attribute__((weak));
void libc_read(void) __asm__("__read") __attribute__((weak));
void libc_pwrite(void) __asm__("__pwrite64") __attribute__((weak));
void libc_pread(void) __asm__("__pread64") __attribute__((weak));
void libc_lseek(void) __asm__("__lseek") __attribute__((weak));

static long call_sandbox(long number, long a, long b, long c, long d)
{
    const struct sf_call call = {.number = number, .args = {a, b, c, d}};
    const long result = sf_policy_apply(&call);
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

#define REPLACEMENT(call)                                                                          \
    static long direct_##call(long a, long b, long c, long d)                                      \
    {                                                                                              \
        return call_sandbox(SYS_##call, a, b, c, d);                                               \
    }
REPLACEMENT(write)
REPLACEMENT(read)
REPLACEMENT(pwrite64)
REPLACEMENT(pread64)
REPLACEMENT(lseek)

static const struct {
    long number;
    void (*wrapper)(void);
    long (*replacement)(long, long, long, long);
} shortcuts[] = {
    {SYS_write, libc_write, direct_write},        {SYS_read, libc_read, direct_read},
    {SYS_pwrite64, libc_pwrite, direct_pwrite64}, {SYS_pread64, libc_pread, direct_pread64},
    {SYS_lseek, libc_lseek, direct_lseek},
};
static SF_LOCAL uint64_t traps[SF_COUNT(shortcuts)];

void sf_shortcut_reset(void)
{
    memset(traps, 0, sizeof traps);
}

static void write_jump(uintptr_t from, uintptr_t to)
{
    unsigned char jump[JUMP_SIZE] = {0x48, 0xb8, [10] = 0xff, 0xe0}; /* movabs rax; jmp rax */
    memcpy(jump + 2, &to, sizeof to);
    const uintptr_t page = from & ~(SF_PAGE - 1);
    const size_t size = from + sizeof jump - page;
    if (sf_syscall(SYS_mprotect, page, size, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
        return;
    memcpy((void *)from, jump, sizeof jump);
    sf_syscall(SYS_mprotect, page, size, PROT_READ | PROT_EXEC);
}

void sf_shortcut_consider(const struct sf_call *call)
{
    const uintptr_t resumes_at = (uintptr_t)call->context->uc_mcontext.gregs[REG_RIP];
    for (size_t i = 0; i < SF_COUNT(shortcuts); i++) {
        const uintptr_t wrapper = (uintptr_t)shortcuts[i].wrapper;
        if (shortcuts[i].number == call->number && ++traps[i] == TRAPS_BEFORE_PATCH && wrapper &&
            resumes_at - wrapper >= JUMP_SIZE)
            write_jump(wrapper, (uintptr_t)shortcuts[i].replacement);
    }
}
