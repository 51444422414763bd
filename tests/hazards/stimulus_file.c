/* Reading a file in every quantum, buffered and not. */
#include "harness.h"

static FILE *buffered;
static int fd;

void prepare(void)
{
    buffered = fopen("stimuli", "w+");
    for (int i = 0; i < 5000; i++)
        fprintf(buffered, "%d\n", i * i);
    rewind(buffered);
    fd = open("stimuli", O_RDONLY);
}

void every_quantum(void)
{
    char bytes[100];
    observe_bytes("read", bytes, read(fd, bytes, 7));
    observe_bytes("fread", bytes, (long)fread(bytes, 1, sizeof bytes, buffered));
}

void act(int round)
{
    OBSERVE(lseek(fd, round + (int)(state % 100), SEEK_CUR));
}
