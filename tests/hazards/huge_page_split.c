/* A guest fills a huge page, which a checkpoint hands over, and then clears part of it. The kernel
 * splits it, and the cleared part no longer looks written. */
#include "harness.h"

enum {
    PAGE = 4096,
    HUGE_PAGE = 2 << 20,
    QUANTA_PER_PAGE = 8,
    HUGE_PAGES = 10
};

static unsigned char *memory;
static int sink;
static size_t quanta;

void prepare(void)
{
    const size_t size = (size_t)HUGE_PAGES * HUGE_PAGE;
    memory = aligned_alloc(HUGE_PAGE, size);
    madvise(memory, size, MADV_HUGEPAGE);
    sink = open("/dev/null", O_WRONLY);
}

void every_quantum(void)
{
    unsigned char *const huge = memory + quanta / QUANTA_PER_PAGE * HUGE_PAGE;
    if (quanta % QUANTA_PER_PAGE == 0) {
        memset(huge, 0xaa, HUGE_PAGE);
        for (int i = 0; i < 3; i++) /* so much output that it cannot be held for long */
            OBSERVE(write(sink, huge, HUGE_PAGE));
    } else if (quanta % QUANTA_PER_PAGE == 2) {
        memset(huge, 0, (size_t)3 * PAGE);
        huge[HUGE_PAGE / 2] = (unsigned char)state;
        madvise(huge + PAGE, PAGE, MADV_COLD);
    }
    quanta++;
}

void act(int round)
{
    observe("round", round);
}

void conclude(void)
{
    for (const unsigned char *huge = memory; huge < memory + (size_t)HUGE_PAGES * HUGE_PAGE;
         huge += HUGE_PAGE)
        observe("cleared", huge[0] + huge[PAGE] + huge[HUGE_PAGE / 2]);
}
