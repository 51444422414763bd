#include "programs/process_state.h"

#include <errno.h>
#include <fenv.h>
#include <inttypes.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    PAGES = 8,
    HAS_FSGSBASE = 2,
    FLAG_ID = 1 << 21
};

static unsigned char *pages;
static char *forbidden;
static char stacks[2][1 << 16];
static sigjmp_buf recovery;
static uint64_t way_out;
static uint64_t seen_in_handler;

static uint64_t bits_of(const sigset_t *set)
{
    uint64_t bits;
    memcpy(&bits, set, sizeof bits);
    return bits;
}

static void on_fault(int signal, siginfo_t *info, void *opaque)
{
    ucontext_t *const context = opaque;
    (void)info;
    seen_in_handler = bits_of(&context->uc_sigmask) + context->uc_stack.ss_size +
                      ((uintptr_t)&signal - (uintptr_t)stacks < sizeof stacks);
    if (way_out % 3 == 0)
        sigprocmask(SIG_SETMASK, &context->uc_sigmask, NULL);
    if (way_out % 3 < 2)
        siglongjmp(recovery, 1);
    sigdelset(&context->uc_sigmask, SIGRTMIN + (int)(way_out % 8));
    context->uc_mcontext.gregs[REG_RIP] += 2;
}

static void handle_faults(uint64_t dice)
{
    struct sigaction action = {.sa_sigaction = on_fault,
                               .sa_flags = SA_SIGINFO | SA_NODEFER | (dice & 1 ? SA_ONSTACK : 0)};
    sigaddset(&action.sa_mask, dice & 2 ? SIGSYS : SIGUSR1);
    sigaction(SIGSEGV, &action, NULL);
}

void prepare_process_state(void)
{
    pages = mmap(NULL, (size_t)PAGES * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
                 -1, 0);
    forbidden = mmap(NULL, PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    handle_faults(0);
}

static void change_registers(uint64_t dice)
{
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_TOWARDZERO, FE_DOWNWARD};
    feclearexcept((int)(dice >> 8) & FE_ALL_EXCEPT);
    feraiseexcept((int)(dice >> 16) & FE_ALL_EXCEPT);
    fesetround(modes[dice % 4]);
    __builtin_ia32_writeeflags_u64(__builtin_ia32_readeflags_u64() ^ (dice & FLAG_ID));
    if (getauxval(AT_HWCAP2) & HAS_FSGSBASE)
        __asm__ volatile("wrgsbase %0" : : "r"(dice % UINT32_MAX));
}

static void change_mask(uint64_t dice)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGRTMIN + (int)(dice % 8));
    sigprocmask(dice & 8 ? SIG_BLOCK : SIG_UNBLOCK, &set, NULL);
    sigaddset(&set, SIGUSR1);
    sigaddset(&set, SIGSYS);
    if (dice & 16)
        sigprocmask(SIG_UNBLOCK, &set, NULL);
}

static uint64_t fault(uint64_t dice)
{
    way_out = dice;
    if (!sigsetjmp(recovery, 0))
        __asm__ volatile("movb %%al, (%0)" : : "D"(forbidden) : "memory");
    return seen_in_handler;
}

/* Each of these ends a leader. */
static long change_rarely(uint64_t dice, unsigned char *page)
{
    switch (dice % 7) {
    case 0: return mlock(page, PAGE);
    case 1: return munlock(pages, (size_t)PAGES * PAGE);
    case 2:
        return sigaltstack(&(stack_t){stacks[dice / 7 % 2], 0, sizeof stacks[0] - dice / 14 % 64},
                           NULL);
    case 3: handle_faults(dice / 7); return 0;
    case 4: return umask(dice / 7 % 64);
    case 5:
        return setitimer(ITIMER_REAL, &(struct itimerval){{(time_t)(dice % 999), 0}, {99999, 0}},
                         NULL);
    default: return write(STDERR_FILENO, forbidden, 1);
    }
}

uint64_t change_process_state(uint64_t dice)
{
    unsigned char *const page = pages + dice / 32 % PAGES * PAGE;
    const uint64_t kind = dice % 32;
    long result = 0;
    dice /= (uint64_t)32 * PAGES;
    if (kind < 8)
        change_registers(dice);
    else if (kind < 14)
        change_mask(dice);
    else if (kind < 20)
        return fault(dice);
    else if (kind < 25)
        *page = (unsigned char)dice;
    else if (kind < 29)
        result = madvise(page, PAGE, MADV_DONTNEED);
    else
        result = change_rarely(dice, page);
    return (uint64_t)(result < 0 ? errno : result);
}

void describe_process_state(FILE *to)
{
    fenv_t floats;
    sigset_t mask;
    stack_t stack;
    struct sigaction action;
    uint64_t base = 0;
    fegetenv(&floats);
    sigprocmask(SIG_BLOCK, NULL, &mask);
    sigaltstack(NULL, &stack);
    sigaction(SIGSEGV, NULL, &action);
    if (getauxval(AT_HWCAP2) & HAS_FSGSBASE)
        __asm__ volatile("rdgsbase %0" : "=r"(base));
    fprintf(to,
            "x87 %x %x, SSE %x, ID %d, GS %" PRIx64 ", mask %" PRIx64
            ", stack %zu %d, action %x %" PRIx64 ", pages",
            floats.__control_word, floats.__status_word & FE_ALL_EXCEPT, floats.__mxcsr,
            !!(__builtin_ia32_readeflags_u64() & FLAG_ID), base, bits_of(&mask), stack.ss_size,
            stack.ss_sp == stacks[1], (unsigned)action.sa_flags, bits_of(&action.sa_mask));
    for (size_t i = 0; i < PAGES; i++)
        fprintf(to, " %02x", pages[i * PAGE]);
    fputc('\n', to);
}
