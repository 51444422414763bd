/* An image whose blocks are read, overwritten and read again, and which grows. Unless CALM is set,
 * two acts also have a write that fails only when it is released, after the image has changed. */
#include "harness.h"

#include <sys/socket.h>
#include <sys/uio.h>

enum {
    BLOCK = 48,
    BLOCKS = 12
};

static int image;
static int ends[2];

void prepare(void)
{
    image = open("image", O_RDWR | O_CREAT | O_TRUNC, 0644);
    OBSERVE(ftruncate(image, BLOCK * BLOCKS / 2));
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
}

void every_quantum(void)
{
    unsigned char bytes[2 * BLOCK];
    const struct iovec pieces[] = {{bytes, 7}, {bytes + 7, sizeof bytes - 7}};
    observe_bytes("read", bytes, preadv(image, pieces, 2, (state >> 8) % (BLOCK * BLOCKS)));
    memset(bytes, (int)(state >> 16), BLOCK);
    const off_t offset = (off_t)((state >> 20) % BLOCKS) * BLOCK;
    if (state & 256)
        OBSERVE(pwrite(image, bytes, BLOCK, offset));
    else
        OBSERVE(lseek(image, offset, SEEK_SET) + write(image, bytes, BLOCK));
    if ((state >> 24) % 16 == 0)
        OBSERVE(fdatasync(image));
}

void act(int round)
{
    static char too_long[1 << 20];
    OBSERVE(write(STDERR_FILENO, "before\n", 7));
    every_quantum();
    OBSERVE(write(STDERR_FILENO, "between\n", 8));
    if (round > 0 && !getenv("CALM"))
        OBSERVE(write(ends[0], too_long, sizeof too_long));
}
