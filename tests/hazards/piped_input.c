/* Standard input is a pipe: no byte may be lost or read twice. */
#include "harness.h"

void act(int round)
{
    char bytes[6000];
    const size_t size = 1000 * (size_t)round + state % 3000;
    observe_bytes("input", bytes, (long)fread(bytes, 1, size, stdin));
}

void conclude(void)
{
    long rest = 0;
    while (getchar() != EOF)
        rest++;
    observe("rest", rest);
}
