/* Creating, renaming and deleting files whose names depend on the path taken. */
#include "harness.h"

#include <sys/stat.h>

void act(int round)
{
    char name[32];
    snprintf(name, sizeof name, "file-%08x", state);
    FILE *const file = fopen("new", "wx");
    fprintf(file, "%d %08x\n", round, state);
    fclose(file);
    OBSERVE(rename("new", name));
    OBSERVE(access("new", F_OK));
    if (round == 1)
        OBSERVE(unlink(name));
    OBSERVE(mkdir("folder", 0755));
}
