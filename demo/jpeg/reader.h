/* libjpeg, limited to what the decoder supports, and giving a status where it would exit. */
#ifndef DEMO_JPEG_READER_H
#define DEMO_JPEG_READER_H

#include "firmware/jpeg_map.h"
#include "jpeg/timing.h"

struct jpeg_shape {
    unsigned width;
    unsigned height;
};

/* A row of minimum coded units, and their pixels. Those are padded with 0 to whole units. */
struct jpeg_strip {
    size_t begin; /* in the file */
    unsigned top;
    unsigned side; /* of a unit, in pixels */
    unsigned unit_count;
    struct jpeg_unit *units; /* with `end`, `blocks` and `symbols` */
    const unsigned char *pixels;
    size_t stride;
};

struct jpeg_reading {
    const unsigned char *file;
    size_t size;
    uint64_t most_tiles;
    /* NULL to read only the header. */
    void (*take)(void *context, const struct jpeg_strip *strip);
    void *context;
};

/* `shape` is set as soon as the header has been read. */
enum jpeg_status jpeg_read(const struct jpeg_reading *reading, struct jpeg_shape *shape);

#endif
