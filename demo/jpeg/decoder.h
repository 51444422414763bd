/* The JPEG decoder as a device: its registers, and its function, which runs when a job starts. */
#ifndef DEMO_JPEG_DECODER_H
#define DEMO_JPEG_DECODER_H

#include <specfork-accel.h>

struct jpeg_decoder {
    struct specfork_port *port;
    struct specfork_net *net;
    uint64_t busy_cycles; /* from the start of each job to its interrupt */
    uint64_t jobs;
    /* The rest is its own. */
    uint64_t registers[9];
    uint64_t began;
    unsigned char *file;
    size_t file_room;
};

/* It lasts as long as `accel`. Returns NULL after a message. */
const struct jpeg_decoder *jpeg_decoder_attach(struct specfork_accel *accel, uint64_t period,
                                               struct specfork_level *memory);

#endif
