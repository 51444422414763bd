/* A log that is opened, appended to and closed in every quantum. */
#include "harness.h"

void prepare(void)
{
    close(creat("log", 0644));
}

void every_quantum(void)
{
    FILE *const log = fopen("log", "a");
    fprintf(log, "%08x\n", state);
    fclose(log);
}

void act(int round)
{
    (void)round;
    OBSERVE(open("log", O_RDONLY));
    OBSERVE(open("absent", O_RDONLY));
}
