/* Host time is in nanoseconds, and sizes are in bytes. */
#ifndef SF_UNITS_H
#define SF_UNITS_H

#include <stddef.h>
#include <stdint.h>

#define SF_US UINT64_C(1000)
#define SF_MS UINT64_C(1000000)
#define SF_SECOND UINT64_C(1000000000)
#define SF_MIB ((size_t)1 << 20)

#endif
