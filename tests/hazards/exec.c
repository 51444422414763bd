/* The simulator replaces itself, and the new program finds no child and no stray descriptor. */
#include "harness.h"

void act(int round)
{
    observe("round", round);
    OBSERVE(execl("/nonexistent", "nothing", (char *)NULL));
}

void conclude(void)
{
    fflush(stdout);
    execl(
        "/bin/sh", "sh", "-c",
        "read -r children </proc/$$/task/$$/children; echo \"[$children]\"; ls /proc/$$/fd; exit 7",
        (char *)NULL);
}
