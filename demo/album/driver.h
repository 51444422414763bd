/* The driver of the JPEG decoder, as it would be for a real one under Linux's UIO. */
#ifndef ALBUM_DRIVER_H
#define ALBUM_DRIVER_H

#include "album/picture.h"

#include <pthread.h>
#include <stdbool.h>

struct driver {
    int fd;
    volatile uint64_t *registers;
    pthread_mutex_t lock;
};

/* Returns false if there is no such device. */
bool driver_open(struct driver *driver, const char *path);

/* Falls back on software for a file that the device does not take. */
struct picture driver_decode(struct driver *driver, const struct file *file);

#endif
