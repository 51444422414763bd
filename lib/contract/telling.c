#include "contract/telling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

static const char *const interrupt_words[] = {"irq", "interrupt", "intr", "nmi", "raise", "pending",
                                              "mip", "sip",       "ipi",  "fiq", NULL};
static const char *const device_words[] = {"timer", "clint",   "plic", "mmio", "uart", "device",
                                           "dma",   "control", "trap", "wake", NULL};

/* Most short words are found by chance, as in "gossip", unless they begin a part of the name. */
static bool has_word(const char *name, const char *const *words)
{
    for (; *words; words++) {
        for (const char *at = name; (at = strcasestr(at, *words)); at++) {
            if (strlen(*words) > 3 || strcmp(*words, "irq") == 0 || at == name ||
                !isalpha((unsigned char)at[-1]) || isupper((unsigned char)*at))
                return true;
        }
    }
    return false;
}

enum telling telling_of(const char *name)
{
    if (has_word(name, interrupt_words))
        return TELLS_OF_INTERRUPT;
    return has_word(name, device_words) ? TELLS_OF_DEVICE : TELLS_NOTHING;
}
