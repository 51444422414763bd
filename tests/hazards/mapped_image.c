/* A flash image in a large shared mapping, and a small frame buffer. Unless CALM is set, another
 * process reads and changes both on request. */
#include "harness.h"

enum {
    IMAGE_SIZE = 300 << 20,
    WORDS = 4096
};

static unsigned *memories[2];
static int image;
static int requests[2];
static int replies[2];

static void serve(void)
{
    close(requests[1]);
    for (unsigned which; read(requests[0], &which, sizeof which) == sizeof which;) {
        unsigned sum = 0;
        for (int i = 0; i < WORDS; i++)
            sum = sum * 31 + memories[which][i]++;
        if (write(replies[1], &sum, sizeof sum) != sizeof sum)
            break;
    }
    _exit(0);
}

void prepare(void)
{
    image = open(".", O_RDWR | O_TMPFILE, 0644);
    OBSERVE(ftruncate(image, IMAGE_SIZE) + pipe(requests) + pipe(replies));
    memories[0] = mmap(NULL, IMAGE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, image, 0);
    memories[1] = mmap(NULL, sizeof(unsigned[WORDS]), PROT_READ | PROT_WRITE,
                       MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (fork() == 0)
        serve();
}

void every_quantum(void)
{
    observe("word", memories[state >> 8 & 1][(state >> 9) % WORDS] += state);
}

void act(int round)
{
    unsigned word = (unsigned)round % 2;
    every_quantum();
    if (round < 2 && !getenv("CALM") && write(requests[1], &word, sizeof word) > 0)
        observe_bytes("reply", &word, read(replies[0], &word, sizeof word));
}

void conclude(void)
{
    unsigned words[WORDS];
    observe_bytes("file", words, pread(image, words, sizeof words, 0));
    observe_bytes("frame", memories[1], sizeof words);
    close(requests[1]);
    wait(NULL);
}
