#include "preload/rehearsal/sequel.h"

#include "preload/stage/regions.h"

static uint64_t grant_all(uint64_t now, uint64_t wanted)
{
    (void)now;
    return wanted;
}

/* A register or a local variable that was 0 has only been loaded with the length. */
static bool is_sum(const struct stretch_end *end, uintptr_t address, uint32_t after, uint32_t asked)
{
    const uint32_t before = *(const uint32_t *)address;
    return (after - before == asked || before - after == asked) &&
           !play_is_ours(address, play_registers) && !play_is_ours(address, end->registers) &&
           !(play_is_local(address) && (before == 0 || after == 0));
}

static uintptr_t find_sum(const struct stretch_end *end, uint32_t asked)
{
    const struct image *const image = &end->image;
    for (size_t page = 0; page < image->count; page++) {
        const size_t words = regions_is_mapped(image->pages[page]) ? IMAGE_WORDS_PER_PAGE : 0;
        for (size_t i = 0; i < words; i++) {
            const uintptr_t address = image->pages[page] + i * sizeof(uint32_t);
            if (is_sum(end, address, image->words[page][i], asked))
                return address;
        }
    }
    return 0;
}

uintptr_t sequel_find_sum(const struct manner *manner, uint64_t asked, uint64_t length,
                          struct stretch_end *scratch)
{
    uint32_t saved[MANNER_MAX_COPIES];
    size_t count = 0;
    for (; count < MANNER_MAX_COPIES && manner->copies[count]; count++)
        saved[count] = *manner->copies[count];
    (void)manner_shorten_copies(manner, asked, length, NULL);
    const bool has_arrived =
        stretch_play_to_next_call((struct play){*manner, .grant = grant_all}, scratch);
    const uintptr_t sum = has_arrived ? find_sum(scratch, (uint32_t)asked) : 0;
    while (count-- > 0)
        *manner->copies[count] = saved[count];
    return sum;
}
