#include "host/park.h"

#include <cpuid.h>
#include <stdalign.h>
#include <stdint.h>
#include <sys/auxv.h>

#define XSAVE_LEAF 0xd
#define AUXV_FSGSBASE 2
#define ALL_COMPONENTS "a"(~0U), "d"(~0U)

/* A move to a segment register clears its base, so an unchanged one is left alone. */
#define LOAD_SELECTOR(name)                                                                        \
    do {                                                                                           \
        uint16_t current;                                                                          \
        __asm__ volatile("mov %%" #name ", %0" : "=r"(current));                                   \
        if (current != saved.name)                                                                 \
            __asm__ volatile("mov %0, %%" #name : : "r"(saved.name));                              \
    } while (0)

static struct {
    bool xsave;
    bool segment_bases;
    bool protection_keys;
} has;

static struct {
    uint64_t fs_base;
    uint64_t gs_base;
    uint16_t ds, es, gs;
    /* x87, SSE, AVX, protection keys, tiles, and whatever else the kernel has enabled. */
    alignas(64) unsigned char extended[16384];
} saved;

bool sf_park_init(void)
{
    unsigned a, b = 0, c = 0, d;
    has.xsave = __get_cpuid(1, &a, &b, &c, &d) && (c & bit_OSXSAVE);
    has.protection_keys = __get_cpuid_count(7, 0, &a, &b, &c, &d) && (c & bit_OSPKE);
    has.segment_bases = getauxval(AT_HWCAP2) & AUXV_FSGSBASE;
    return !has.xsave ||
           (__get_cpuid_count(XSAVE_LEAF, 0, &a, &b, &c, &d) && b <= sizeof saved.extended);
}

static void save(void)
{
    if (has.xsave)
        __asm__ volatile("xsave64 %0" : "+m"(saved.extended) : ALL_COMPONENTS);
    else
        __asm__ volatile("fxsave64 %0" : "+m"(saved.extended));
    __asm__ volatile("mov %%ds, %0; mov %%es, %1; mov %%gs, %2"
                     : "=r"(saved.ds), "=r"(saved.es), "=r"(saved.gs));
    if (has.segment_bases)
        __asm__ volatile("rdfsbase %0; rdgsbase %1" : "=r"(saved.fs_base), "=r"(saved.gs_base));
}

static void load(void)
{
    LOAD_SELECTOR(ds);
    LOAD_SELECTOR(es);
    LOAD_SELECTOR(gs);
    if (has.segment_bases)
        __asm__ volatile("wrfsbase %0; wrgsbase %1" : : "r"(saved.fs_base), "r"(saved.gs_base));
    if (has.xsave)
        __asm__ volatile("xrstor64 %0" : : "m"(saved.extended), ALL_COMPONENTS);
    else
        __asm__ volatile("fxrstor64 %0" : : "m"(saved.extended));
}

void sf_park(void (*work)(void), void *stack_top)
{
    save();
    if (has.protection_keys) /* the work copies pages of every key */
        __asm__ volatile("wrpkru" : : "a"(0), "c"(0), "d"(0) : "memory");
    sf_switch_stack(work, stack_top);
    load();
}
