/* What the platform of specfork-demo accel shares with its firmware. */
#ifndef VIEWER_H
#define VIEWER_H

#include "memory_map.h"

#include <stdint.h>

#define JPEG_BASE 0x10004000U
#define ORDERS_ADDRESS (RAM_BASE + 0x10000U)

struct viewer_file {
    uint32_t address;
    uint32_t size;
    /* From the firmware, of the last time that it was decoded: */
    uint32_t status;
    uint32_t width;
    uint32_t height;
    uint32_t checksum;
};

struct viewer_orders {
    uint32_t pictures; /* to decode, going round the files */
    uint32_t filtered_percent;
    uint32_t buffers[2];
    uint32_t buffer_size;
    uint32_t file_count;
    struct viewer_file files[];
};

#endif
