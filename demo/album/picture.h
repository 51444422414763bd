/* A picture, and what software does with it. */
#ifndef ALBUM_PICTURE_H
#define ALBUM_PICTURE_H

#include <stddef.h>
#include <stdint.h>

#define CHANNELS 3

struct file {
    const char *name;
    unsigned char *bytes;
    uint32_t size;
};

struct picture {
    size_t width;
    size_t height;
    unsigned char *pixels; /* row after row; from malloc() */
};

/* These end the program if the file is broken or memory is short. */
void *allocate(size_t size);
struct picture picture_prepare(const struct file *file); /* with no pixel set */
struct picture picture_decode(const struct file *file);
void picture_sharpen(struct picture *picture);

uint32_t picture_hash(const struct picture *picture);

#endif
