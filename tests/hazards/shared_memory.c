/* Frame buffers in a shared file mapping and in a SysV segment. */
#include "harness.h"

#include <sys/shm.h>

static unsigned *frame;
static unsigned *segment;
static int fd;

void prepare(void)
{
    fd = open("frame", O_RDWR | O_CREAT, 0644);
    OBSERVE(ftruncate(fd, 8192));
    frame = mmap(NULL, 16384, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    const int id = shmget(IPC_PRIVATE, 4096, 0600);
    segment = shmat(id, NULL, 0);
    shmctl(id, IPC_RMID, NULL);
}

void every_quantum(void)
{
    frame[state % 2048] += state;
    segment[state % 1024]++;
}

void act(int round)
{
    unsigned through_file[2048];
    every_quantum();
    observe_bytes("segment", segment, 4096);
    if (round == 1)
        observe_bytes("file", through_file, pread(fd, through_file, sizeof through_file, 0));
}
