/* Generated code: in writable pages, in pages that flip, and behind an alias. */
#include "harness.h"

static unsigned char *writable[3];
static unsigned char *executable[3];

void act(int round)
{
    const int anonymous = MAP_PRIVATE | MAP_ANONYMOUS;
    const int protection = PROT_READ | PROT_WRITE | (round == 0 ? PROT_EXEC : 0);
    const int fd = round == 2 ? memfd_create("code", 0) : -1;
    if (fd >= 0)
        OBSERVE(ftruncate(fd, 4096));
    writable[round] = mmap(NULL, 4096, protection, fd < 0 ? anonymous : MAP_SHARED, fd, 0);
    executable[round] =
        fd < 0 ? writable[round] : mmap(NULL, 4096, PROT_READ | PROT_EXEC, MAP_SHARED, fd, 0);
}

void every_quantum(void)
{
    for (int i = 0; i < 3 && writable[i]; i++) {
        unsigned char code[] = {0xb8, 0, 0, 0, 0, 0xc3}; /* mov eax, state; ret */
        memcpy(code + 1, &state, sizeof state);
        if (i == 1)
            mprotect(writable[i], 4096, PROT_READ | PROT_WRITE);
        memcpy(writable[i], code, sizeof code);
        if (i == 1)
            mprotect(writable[i], 4096, PROT_READ | PROT_EXEC);
        observe("result", ((unsigned (*)(void))(uintptr_t)executable[i])());
    }
}
