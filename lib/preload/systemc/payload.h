/* A tlm_generic_payload, which is the same from SystemC 2.3.0 to 3.0. */
#ifndef SF_SYSTEMC_PAYLOAD_H
#define SF_SYSTEMC_PAYLOAD_H

#include <stdbool.h>
#include <stdint.h>

enum payload_command {
    PAYLOAD_READ,
    PAYLOAD_WRITE,
    PAYLOAD_IGNORE
};

struct payload {
    const void *table;
    uint64_t address;
    enum payload_command command;
    const unsigned char *data;
    unsigned length;
    int response; /* below 0 for an error; many targets leave it 0 */
    bool allows_dmi;
    const unsigned char *byte_enables;
    unsigned byte_enable_length;
    unsigned streaming_width;
    int option;
    const void *const *extensions_begin;
    const void *const *extensions_end;
};

static inline bool payload_has_extension(const struct payload *payload)
{
    uintptr_t any = 0;
    for (const void *const *slot = payload->extensions_begin; slot < payload->extensions_end;
         slot++)
        any |= (uintptr_t)*slot;
    return any != 0;
}

/* A bit for each kind that it has. */
static inline uint64_t payload_extensions(const struct payload *payload)
{
    uint64_t kinds = 0;
    for (const void *const *slot = payload->extensions_begin; slot < payload->extensions_end;
         slot++)
        kinds |= (uint64_t) !!*slot << (slot - payload->extensions_begin) % 64;
    return kinds;
}

#endif
