/* Buffered and unbuffered stdio, to both standard streams and to a file. */
#include "harness.h"

static FILE *trace;

void prepare(void)
{
    trace = fopen("trace", "w");
    fprintf(trace, "still buffered at the first fork\n");
}

void every_quantum(void)
{
    fprintf(trace, "%08x\n", state);
    fflush(trace);
}

void act(int round)
{
    printf("round %d: %08x\n", round, state);
    fflush(stdout);
    fprintf(stderr, "round %d: %08x\n", round, state);
    OBSERVE(ftell(trace));
}
