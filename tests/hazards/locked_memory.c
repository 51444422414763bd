/* The kernel will not discard locked memory, be it locked singly or as it is mapped. */
#include "harness.h"

enum {
    SIZE = 8192
};

static char *locked;
static char *unlocked;

static char *map(void)
{
    return mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void prepare(void)
{
    locked = map();
    unlocked = map();
    OBSERVE(mlock(locked, SIZE));
    OBSERVE(mlockall(MCL_FUTURE));
}

static void discard(char *memory, int advice)
{
    memory[0] = (char)(state | 1);
    OBSERVE(madvise(memory, SIZE, advice));
    observe("left", advice == MADV_FREE ? 0 : memory[0]);
}

/* Rarely, as a call that fails is executed twice. */
void every_quantum(void)
{
    discard(unlocked, MADV_DONTNEED);
    if ((state >> 8) % 8 == 0) {
        char *const fresh = map();
        discard(fresh, MADV_DONTNEED);
        munmap(fresh, SIZE);
    }
}

void act(int round)
{
    discard(locked, round == 1 ? MADV_FREE : MADV_DONTNEED);
}
