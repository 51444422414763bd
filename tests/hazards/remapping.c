/* Each kind of call on memory, on pages that are older than the leader, in every quantum. */
#include "harness.h"

enum {
    PAGE = 4096,
    REGIONS = 6,
    MOST_PAGES = 9,
    HEAP_PAGES = 32
};

static struct region {
    unsigned char *bytes;
    size_t size;
} regions[REGIONS];
static unsigned char *heap;

static unsigned char *map(void *address, size_t size)
{
    return mmap(address, size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | (address ? MAP_FIXED : 0), -1, 0);
}

void prepare(void)
{
    for (int i = 0; i < REGIONS; i++) {
        regions[i] = (struct region){map(NULL, (size_t)4 * PAGE), (size_t)4 * PAGE};
        memset(regions[i].bytes, i + 1, regions[i].size);
    }
    observe("stdio has its buffer", 1);
    heap = sbrk((intptr_t)HEAP_PAGES * PAGE);
    memset(heap, 7, (size_t)HEAP_PAGES * PAGE);
}

static void change(struct region *region, unsigned dice)
{
    const size_t size = (size_t)(1 + dice / 8 % MOST_PAGES) * PAGE;
    if (dice % 5 == 0) {
        munmap(region->bytes, region->size);
        *region = (struct region){map(NULL, size), size};
    } else if (dice % 5 == 1) {
        *region = (struct region){mremap(region->bytes, region->size, size, MREMAP_MAYMOVE), size};
    } else if (dice % 5 == 2) {
        madvise(region->bytes + region->size - PAGE, PAGE, MADV_DONTNEED);
    } else if (dice % 5 == 3) {
        map(region->bytes, region->size);
    } else if (brk(heap + (size_t)HEAP_PAGES * PAGE - size) != 0) {
        abort();
    }
}

void every_quantum(void)
{
    unsigned sum = 0;
    for (const struct region *region = regions; region < regions + REGIONS; region++) {
        for (size_t at = 0; at < region->size; at += PAGE)
            sum = sum * 31 + region->bytes[at];
    }
    for (const unsigned char *at = heap; at < (unsigned char *)sbrk(0); at += PAGE)
        sum = sum * 31 + *at;
    observe("memory", sum);
    struct region *const region = &regions[(state >> 8) % REGIONS];
    change(region, state >> 12);
    region->bytes[(state >> 16) % (region->size / PAGE) * PAGE] += (unsigned char)(state >> 24);
}

void act(int round)
{
    for (int i = 0; i < 10 * round; i++)
        every_quantum();
}
