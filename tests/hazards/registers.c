/* What a thread keeps in the processor between calls: flags of both floating-point units, their
 * modes, the GS base, a selector and a bit of RFLAGS. */
#include "harness.h"

#include <fenv.h>
#include <sys/auxv.h>

enum {
    HAS_FSGSBASE = 2,
    FLAG_ID = 1 << 21
};

void every_quantum(void)
{
    fenv_t environment;
    uint64_t base = 0;
    unsigned short selector;
    fegetenv(&environment);
    observe("x87", environment.__control_word << 8 | (environment.__status_word & FE_ALL_EXCEPT));
    observe("SSE", environment.__mxcsr);
    observe("ID", (long)(__builtin_ia32_readeflags_u64() & FLAG_ID));
    __asm__ volatile("mov %%es, %0" : "=r"(selector));
    observe("ES", selector);
    if (getauxval(AT_HWCAP2) & HAS_FSGSBASE)
        __asm__ volatile("rdgsbase %0; wrgsbase %1" : "=&r"(base) : "r"((uint64_t)state));
    observe("GS", (long)base);
}

void act(int round)
{
    static const int modes[] = {FE_UPWARD, FE_TOWARDZERO, FE_DOWNWARD};
    feclearexcept(FE_ALL_EXCEPT);
    feraiseexcept(round == 1 ? FE_DIVBYZERO : FE_OVERFLOW);
    fesetround(modes[round]);
    __builtin_ia32_writeeflags_u64(__builtin_ia32_readeflags_u64() ^ FLAG_ID);
    __asm__ volatile("mov %%ss, %%eax; imul %0, %%eax; mov %%ax, %%es" : : "r"(round % 2) : "eax");
}
