/* Reading back what was written, by the same descriptor, another one, and stat. */
#include "harness.h"

#include <sys/stat.h>

static int fd;
static int reader;

void prepare(void)
{
    fd = open("data", O_RDWR | O_CREAT, 0644);
    reader = open("data", O_RDONLY);
}

void act(int round)
{
    char bytes[64];
    struct stat status;
    OBSERVE(write(fd, &state, sizeof state));
    if (round == 0)
        observe_bytes("pread", bytes, pread(fd, bytes, sizeof bytes, 0));
    else if (round == 1)
        observe_bytes("read", bytes, read(reader, bytes, sizeof bytes));
    else if (stat("data", &status) == 0)
        observe("size", status.st_size);
}
