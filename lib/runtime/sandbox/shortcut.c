#include "runtime/sandbox/shortcut.h"

#include "host/code.h"
#include "host/local.h"
#include "runtime/sandbox/policy.h"

#include <errno.h>
#include <string.h>

#define TRAPS_BEFORE_PATCH 8
#define LONGEST_WRAPPER 160

/* The C library's second names for its wrappers: stdio ends up in the same code, and other
 * preloaded libraries do not interpose them. */
void libc_write(void) __asm__("__write") __attribute__((weak));
void libc_read(void) __asm__("__read") __attribute__((weak));
void libc_pwrite(void) __asm__("__pwrite64") __attribute__((weak));
void libc_pread(void) __asm__("__pread64") __attribute__((weak));
void libc_lseek(void) __asm__("__lseek") __attribute__((weak));
void libc_poll(void) __asm__("__poll") __attribute__((weak));
void libc_select(void) __asm__("__select") __attribute__((weak));
/* These have none. */
void libc_ioctl(void) __asm__("ioctl") __attribute__((weak));
void libc_recv(void) __asm__("recv") __attribute__((weak));
void libc_accept(void) __asm__("accept") __attribute__((weak));

static long call_sandbox(const struct sf_call *call)
{
    const long result = sf_policy_apply(call);
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

#define REPLACEMENT(call, ...)                                                                     \
    static long direct_##call(long a, long b, long c, long d, long e)                              \
    {                                                                                              \
        (void)d, (void)e;                                                                          \
        return call_sandbox(&(struct sf_call){.number = SYS_##call, .args = {__VA_ARGS__}});       \
    }
REPLACEMENT(write, a, b, c)
REPLACEMENT(read, a, b, c)
REPLACEMENT(pwrite64, a, b, c, d)
REPLACEMENT(pread64, a, b, c, d)
REPLACEMENT(lseek, a, b, c)
REPLACEMENT(poll, a, b, c)
REPLACEMENT(select, a, b, c, d, e)
REPLACEMENT(ioctl, a, b, c)
REPLACEMENT(recvfrom, a, b, c, d)
REPLACEMENT(accept, a, b, c)

static const struct {
    long number;
    void (*wrapper)(void);
    long (*replacement)(long, long, long, long, long);
    bool is_first_name;
} shortcuts[] = {
    {SYS_write, libc_write, direct_write, false},
    {SYS_read, libc_read, direct_read, false},
    {SYS_pwrite64, libc_pwrite, direct_pwrite64, false},
    {SYS_pread64, libc_pread, direct_pread64, false},
    {SYS_lseek, libc_lseek, direct_lseek, false},
    {SYS_poll, libc_poll, direct_poll, false},
    {SYS_select, libc_select, direct_select, false},
    {SYS_pselect6, libc_select, direct_select, false},
    {SYS_ioctl, libc_ioctl, direct_ioctl, true},
    {SYS_recvfrom, libc_recv, direct_recvfrom, true},
    {SYS_accept, libc_accept, direct_accept, true},
};
static SF_LOCAL uint64_t traps[SF_COUNT(shortcuts)];

void sf_shortcut_reset(void)
{
    memset(traps, 0, sizeof traps);
}

/* Another library may have interposed a first name, so the trap has to come from that function. */
static bool is_wrapper_of(const struct sf_call *call, uintptr_t wrapper, bool is_first_name)
{
    const uintptr_t distance = (uintptr_t)call->context->uc_mcontext.gregs[REG_RIP] - wrapper;
    return wrapper && distance >= SF_JUMP_SIZE && (!is_first_name || distance < LONGEST_WRAPPER);
}

void sf_shortcut_consider(const struct sf_call *call)
{
    for (size_t i = 0; i < SF_COUNT(shortcuts); i++) {
        const uintptr_t wrapper = (uintptr_t)shortcuts[i].wrapper;
        if (shortcuts[i].number == call->number && ++traps[i] == TRAPS_BEFORE_PATCH &&
            is_wrapper_of(call, wrapper, shortcuts[i].is_first_name))
            (void)sf_code_replace(wrapper, (uintptr_t)shortcuts[i].replacement);
    }
}
