/* Loads ELF firmware into the platform's memory. */
#ifndef DEMO_LOADER_H
#define DEMO_LOADER_H

#include "platform/bus.h"

enum bundled_firmware {
    WORKER_FIRMWARE,
    RTOS_FIRMWARE,
    VIEWER_FIRMWARE
};

/* `path` is NULL for a bundled firmware. Returns false after a message that names the file. */
bool load_firmware(const char *path, enum bundled_firmware which, struct bus *bus, uint32_t *entry);

#endif
