/* An ordinary program for `specfork native`: its threads decode JPEG files, on accelerators if
 * there are any, and sharpen the pictures in software. See docs/native.md. */
#include "album/driver.h"
#include "viewer/painter.h"

#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <specfork-native.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MAX_THREADS 8
#define MAX_FILE_SIZE (1 << 28)
#define USAGE "usage: album [-t THREADS] [-n PICTURES] [-f FASTER_FILTER] [FILE.jpg]..."

static struct file *files;
static size_t file_count;
static size_t picture_count = 32;
static double faster = 1;
static _Atomic size_t next_picture;
static _Atomic uint32_t hash;

static struct file load(const char *path)
{
    struct stat status;
    FILE *const stream = fopen(path, "rb");
    if (!stream || fstat(fileno(stream), &status) != 0)
        err(1, "cannot open '%s'", path);
    if (status.st_size > MAX_FILE_SIZE)
        errx(1, "'%s' has more than 256 MiB; give a smaller file", path);
    struct file file = {path, allocate((size_t)status.st_size), 0};
    file.size = (uint32_t)fread(file.bytes, 1, (size_t)status.st_size, stream);
    (void)fclose(stream);
    return file;
}

/* Painting stands in for files that are there already, so it takes no time. */
static void gather(char *const *paths, size_t count)
{
    file_count = count ? count : PAINTINGS;
    files = allocate(file_count * sizeof *files);
    if (count)
        specfork_fast_forward();
    else
        specfork_outside_time();
    for (size_t i = 0; i < file_count; i++) {
        if (count)
            files[i] = load(paths[i]);
        else
            files[i].name = paint(i, &files[i].bytes, &files[i].size);
    }
    specfork_warp_end();
}

static void *work(void *driver)
{
    for (size_t number; (number = next_picture++) < picture_count;) {
        const struct file *const file = &files[number % file_count];
        struct picture picture = driver ? driver_decode(driver, file) : picture_decode(file);

        specfork_compress(faster); /* what if the filter were faster? */
        picture_sharpen(&picture);
        specfork_warp_end();

        specfork_outside_time(); /* a check, which the product would not make */
        hash += picture_hash(&picture);
        specfork_warp_end();
        free(picture.pixels);
    }
    return NULL;
}

static size_t open_decoders(struct driver *drivers)
{
    size_t count = 0;
    /* A real host may have other devices under these names. */
    for (char path[32]; count < MAX_THREADS && specfork_is_native(); count++) {
        (void)snprintf(path, sizeof path, "/dev/uio%zu", count);
        if (!driver_open(&drivers[count], path))
            break;
    }
    return count;
}

static double number_in(const char *text, double most)
{
    char *end;
    const double number = strtod(text, &end);
    if (*end || !(number >= 1 && number <= most))
        errx(2, "'%s' is not a number from 1 to %.0f\n" USAGE, text, most);
    return number;
}

static double milliseconds(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

int main(int argc, char **argv)
{
    static struct driver drivers[MAX_THREADS];
    pthread_t threads[MAX_THREADS];
    size_t thread_count = 1;
    size_t wanted = 0;
    for (int flag; (flag = getopt(argc, argv, "t:n:f:")) != -1;) {
        switch (flag) {
        case 't': thread_count = (size_t)number_in(optarg, MAX_THREADS); break;
        case 'n': wanted = (size_t)number_in(optarg, 1e6); break;
        case 'f': faster = number_in(optarg, 1e6); break;
        default: errx(2, USAGE);
        }
    }
    gather(argv + optind, (size_t)(argc - optind));
    picture_count = wanted ? wanted : optind < argc ? file_count : picture_count;
    const size_t decoders = open_decoders(drivers);

    const double began = milliseconds();
    for (size_t i = 0; i < thread_count; i++) {
        errno = pthread_create(&threads[i], NULL, work, decoders ? &drivers[i % decoders] : NULL);
        if (errno != 0)
            err(1, "cannot start a thread");
    }
    for (size_t i = 0; i < thread_count; i++)
        (void)pthread_join(threads[i], NULL);
    printf("pictures: %zu, hash: %08" PRIx32 ", threads: %zu, decoders: %zu, time: %.1f ms\n",
           picture_count, hash, thread_count, decoders, milliseconds() - began);
    return 0;
}
