/* Seeking back to patch a header. */
#include "harness.h"

static FILE *trace;

void prepare(void)
{
    trace = fopen("trace", "w");
    fprintf(trace, "header ........\n");
}

void act(int round)
{
    fprintf(trace, "round %d\n", round);
    const long end = ftell(trace);
    fseek(trace, 7, SEEK_SET);
    fprintf(trace, "%08x", state);
    fseek(trace, round ? end : 0, round ? SEEK_SET : SEEK_END);
    OBSERVE(ftell(trace));
}
