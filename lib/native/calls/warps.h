/* The time warps of specfork-native.h. */
#ifndef NATIVE_WARPS_H
#define NATIVE_WARPS_H

#include "native/world/world.h"

/* `factor` is for RECORD_COMPRESS. */
void warp_begin(enum record_kind kind, uint64_t factor);
void warp_end(void);
void warps_end_all(void);

#endif
