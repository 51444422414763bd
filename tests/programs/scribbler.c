/* scribbler MIB HOT DRIFT QUANTA EVERY: a guest of that size, whose CPU writes to HOT pages in
 * every quantum. Every DRIFT quanta, if not 0, one of them gives way to a new one. One quantum out
 * of EVERY has an event, which changes what is written. It prints a hash of all that it wrote. */
#include "platform/mix.h"
#include "support/unwrapped.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PAGE_WORDS = 512,
    PAGE_STRIDE = 37
};

int main(int argc, char **argv)
{
    uint64_t numbers[5];
    for (int i = 0; i < 5; i++)
        numbers[i] = i + 1 < argc ? strtoull(argv[i + 1], NULL, 10) : 0;
    const uint64_t pages = numbers[0] * 256;
    const uint64_t hot = numbers[1];
    const uint64_t drift = numbers[2] ? numbers[2] * hot : UINT64_MAX;
    const uint64_t end = numbers[3] * hot;
    const uint64_t gap = numbers[4] * hot;
    static uint64_t *guest;
    if (pages == 0 || hot == 0 || gap == 0 || !(guest = malloc(numbers[0] << 20)))
        return 2;
    memset(guest, 1, numbers[0] << 20);
    if (!start_run())
        return 2;

    uint64_t state = 0;
    for (uint64_t now = 0, event = gap / 2; now < end;) {
        const uint64_t until = now + next_quantum(now, hot - now % hot);
        for (; now < until; now++) {
            const uint64_t page = (now / drift + now % hot) * PAGE_STRIDE % pages;
            uint64_t *const word = &guest[page * PAGE_WORDS + state % 4];
            *word = state = mix(state, *word);
        }
        if (event < now) {
            report_event(event);
            state++;
            event += gap;
        }
    }
    printf("hash %016" PRIx64 "\n", state);
    return 0;
}
