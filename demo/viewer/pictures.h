/* The JPEG files that the firmware is given. */
#ifndef DEMO_PICTURES_H
#define DEMO_PICTURES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_PICTURE_FILES 4096

struct picture {
    const char *name;
    unsigned char *bytes; /* NULL if the decoder will refuse it by its size alone */
    uint32_t size;
    uint32_t tiles; /* 0 if the decoder will refuse it by its header */
};

struct pictures {
    size_t count;
    struct picture *files;
};

/* With no paths, it makes some. They last as long as the process. Returns false after a message. */
bool pictures_load(struct pictures *pictures, char *const *paths, size_t count);

#endif
