/* closefrom, closing one by one, and dup2 over every number that the runtime might use. */
#include "harness.h"

void act(int round)
{
    if (round == 0)
        closefrom(3);
    int closed = 0;
    for (int fd = 3; fd < 300 && round == 1; fd++)
        closed += close(fd) == 0;
    for (int fd = 3; fd < 300 && round == 2; fd++)
        dup2(STDERR_FILENO, fd);
    observe("closed", closed);
    OBSERVE(dup(STDOUT_FILENO));
}

void conclude(void)
{
    for (int fd = 250; fd < 260; fd++)
        OBSERVE(write(fd, "still mine\n", 11));
}
