/* fork, system and popen. A wait loop meets only the simulator's children, which run coupled. */
#include "harness.h"

#include <specfork.h>

void act(int round)
{
    char line[64];
    fflush(stdout);
    snprintf(line, sizeof line, "echo %u; exit 3", state);
    if (round == 0) {
        OBSERVE(system(line));
    } else if (round == 1) {
        FILE *const helper = popen(line, "r");
        observe_bytes("line", line, (long)fread(line, 1, sizeof line, helper));
        OBSERVE(pclose(helper));
    } else if (fork() == 0) {
        exit((int)specfork_quantum(1000000, 100));
    }
    for (int status; wait(&status) > 0;)
        observe("child", status);
    observe("errno", errno);
}
