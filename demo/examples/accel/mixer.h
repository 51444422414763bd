/* A small accelerator, twice: as two tracks in mixer_net.c, and as mixer.v behind mixer_rtl.cpp. It
 * reads words, multiplies each in a pipeline, adds the ones among its low bits in a loop, writes
 * them back, and interrupts. The two agree cycle for cycle. */
#ifndef MIXER_H
#define MIXER_H

#include <specfork-accel.h>

#ifdef __cplusplus
extern "C" {
#endif

enum mixer_register {
    MIXER_SOURCE = 0,
    MIXER_TARGET = 4,
    MIXER_START = 8, /* write: for that many words. Read: 1 while it is busy. */
    MIXER_CLEAR = 12,
};

/* Each returns NULL after a message. `period` is the ticks in a cycle. */
struct specfork_port *mixer_attach_net(struct specfork_accel *accel, uint64_t period,
                                       struct specfork_level *memory);
struct specfork_port *mixer_attach_rtl(struct specfork_accel *accel, uint64_t period,
                                       struct specfork_level *memory);

#ifdef __cplusplus
}
#endif

#endif
