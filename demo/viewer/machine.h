/* The platform of Ma et al., in small: a CPU, and a JPEG decoder behind a link. */
#ifndef DEMO_MACHINE_H
#define DEMO_MACHINE_H

#include "firmware/viewer.h"
#include "jpeg/decoder.h"
#include "platform/core.h"
#include "viewer/pictures.h"

#define DECODER_CYCLE_NS 1

struct machine_settings {
    const char *sync;
    uint64_t quantum;
    uint64_t interval; /* of hybrid */
    uint64_t link_latency;
    uint64_t open_requests;
    uint32_t pictures; /* 0: each file once */
    uint32_t filtered_percent;
    struct pictures files;
};

struct machine {
    struct cpu cpu;
    struct machine_settings settings;
    struct bus bus;
    struct specfork_accel *accel;
    const struct jpeg_decoder *decoder;
    const struct viewer_orders *orders;
    struct lateness lateness;
    uint64_t access_began; /* the last instruction that used the decoder */
    uint64_t access_ended;
};

/* Both return false after a message. The machine must not move in between. */
bool machine_init(struct machine *machine, const struct machine_settings *settings);
bool machine_run(struct machine *machine);

/* Of the registers, the memory and the interrupted PCs. */
uint64_t machine_hash(const struct machine *machine);

#endif
