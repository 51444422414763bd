/* The first fault of a net or a device is told and kept, so that later calls fail quietly. */
#ifndef SF_FAULT_H
#define SF_FAULT_H

#include "base/message.h"

#include <errno.h>

/* `owner` has an int `error`. The value is what that now holds. */
#define SF_FAULT(owner, number, ...)                                                               \
    ((owner)->error ? (owner)->error : (sf_say(__VA_ARGS__), (owner)->error = -(number)))

#define SF_NO_MEMORY_TEXT "there is no memory left for an accelerator; give the process more"
#define SF_NO_MEMORY(owner) SF_FAULT(owner, ENOMEM, SF_NO_MEMORY_TEXT)

#endif
