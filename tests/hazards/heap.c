/* Mappings that come, move and go after the start, a heap that grows, and a deep stack. */
#include "harness.h"

static unsigned char *blocks[8];
static size_t sizes[8];

void every_quantum(void)
{
    const size_t i = state >> 8 & 7;
    if (blocks[i])
        observe("block", blocks[i][0] + blocks[i][sizes[i] - 1]);
    if ((state >> 12) % 4 == 0) {
        free(blocks[i]);
        blocks[i] = NULL;
    }
    const size_t kept = blocks[i] ? sizes[i] : 0;
    sizes[i] = 1 + (state >> 4) % 400000;
    blocks[i] = realloc(blocks[i], sizes[i]);
    if (sizes[i] > kept)
        memset(blocks[i] + kept, (int)(state >> 16), sizes[i] - kept);
}

void act(int round)
{
    unsigned char frame[1 << 20];
    memset(frame, (int)state, sizeof frame);
    observe_bytes("stack", frame, sizeof frame);
    observe("rounding", (long)__builtin_ia32_stmxcsr() & 0x6000);
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() & ~0x6000U) | (unsigned)(round + 1) << 13);
}
