/* When the JPEG decoder does what: a net with the behaviour of ultraembedded's core_jpeg, built
 * with writable Huffman tables, between two DMA engines. */
#ifndef DEMO_JPEG_TIMING_H
#define DEMO_JPEG_TIMING_H

#include <specfork-accel.h>
#include <stdbool.h>

#define JPEG_FILE_TAG "file"
#define JPEG_TILE_TAG "tile"
#define JPEG_CHUNK_BYTES 256U /* of one read */
#define JPEG_MAX_UNIT_BLOCKS 6

/* What the net needs to know of a minimum coded unit. */
struct jpeg_unit {
    size_t end; /* in the file */
    unsigned blocks;
    unsigned symbols[JPEG_MAX_UNIT_BLOCKS];
    unsigned tiles;
    unsigned stored_tiles; /* a bit each; the others lie outside the picture */
};

/* How much of a job the net has been given. */
struct jpeg_job {
    struct specfork_net *net;
    size_t size;
    size_t position;
    size_t chunks_taken;
    uint32_t stored_tiles;
};

/* `end` is called with the job's status as field 0. */
struct specfork_net *jpeg_net_create(void (*end)(void *context, const struct specfork_token *token),
                                     void *context);

/* For a file of that size, whose reads have been recorded. */
struct jpeg_job jpeg_job_begin(struct specfork_net *net, size_t size);
/* The bytes up to there hold no pixels. */
void jpeg_job_skip(struct jpeg_job *job, size_t end);
void jpeg_job_add(struct jpeg_job *job, const struct jpeg_unit *unit);
void jpeg_job_end(struct jpeg_job *job, unsigned status);

#endif
