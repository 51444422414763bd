#include "preload/systemc/keeper.h"

#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

#define KEEPER_TYPE "N9tlm_utils17tlm_quantumkeeperE"
/* A keeper holds its virtual table, its next point of synchronisation, and then its local time. */
#define WORDS_TO_LOCAL_TIME 2
#define SMALLEST_PAGE 4096
#define MAX_BASES 4

/* NULL unless the word lies in the program or a library, and so can be read. */
static const void *read_word(const void *base, ptrdiff_t index)
{
    const void *const *const word =
        (const void *)((uintptr_t)base + (uintptr_t)index * sizeof base);
    Dl_info unused;
    return base && dladdr(word, &unused) ? *word : NULL;
}

/* By the C++ ABI, a class's type stands before its virtual table. It holds a name in word 1, and
 * the first base class in word 2, or in word 3 if there are several. */
bool keeper_owns(const uint64_t *delay)
{
    if ((uintptr_t)delay % SMALLEST_PAGE < WORDS_TO_LOCAL_TIME * sizeof *delay)
        return false;
    const void *type = read_word((const void *)delay[-WORDS_TO_LOCAL_TIME], -1);
    for (unsigned i = 0; i < MAX_BASES; i++) {
        const char *const name = read_word(type, 1);
        if (read_word(name, 0) && strncmp(name, KEEPER_TYPE, sizeof KEEPER_TYPE) == 0)
            return true;
        type = read_word(type, read_word(read_word(type, 2), 1) ? 2 : 3);
    }
    return false;
}
