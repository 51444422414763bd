/* A write to a file shows in its read-only mapping. The second file is deleted by then. */
#include "harness.h"

static int fds[2];
static const unsigned *views[2];

void prepare(void)
{
    for (int i = 0; i < 2; i++) {
        fds[i] = open(i ? "gone" : "image", O_RDWR | O_CREAT, 0644);
        OBSERVE(ftruncate(fds[i], 4096));
        views[i] = mmap(NULL, 4096, PROT_READ, MAP_SHARED, fds[i], 0);
    }
    unlink("gone");
}

void act(int round)
{
    OBSERVE(pwrite(fds[round % 2], &state, sizeof state, 0));
    observe("seen", *views[round % 2]);
}
