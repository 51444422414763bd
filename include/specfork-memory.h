/* specfork: exact shared memory between decoupled cores. See specfork_read(3).
 *
 * The rule: if two cores touch the same byte in one quantum, and one of them writes it, that is an
 * event. An access belongs to the quantum that specfork_quantum() has granted last. */
#ifndef SPECFORK_MEMORY_H
#define SPECFORK_MEMORY_H

#include <specfork.h>

#ifdef __cplusplus
extern "C" {
#endif

struct specfork_known_line {
    uint64_t address; /* of 64 bytes */
    uint64_t touched; /* a bit for each byte */
    uint64_t written;
    uint64_t reserved;
};

/* What a core has reported in this quantum already. Only the inline functions may look at it. */
struct specfork_core {
    struct specfork_known_line known[128];
    uint64_t own_pages[64]; /* the last address of each; these it need not report at all */
};

/* One for each core or other initiator that runs ahead. It lasts as long as the process.
 * Returns NULL after a message. */
struct specfork_core *specfork_core_create(void);

/* specfork_read() or specfork_write() without their shortcut. */
void specfork_access(struct specfork_core *core, uint64_t address, uint64_t size, uint64_t when,
                     int is_write);

/* Whether the core has reported such an access in this quantum, so that it need not again. */
static inline int specfork_is_known(const struct specfork_core *core, uint64_t address,
                                    uint64_t size, int is_write)
{
    if (__builtin_expect(size - 1 < 4096 &&
                             core->own_pages[address / 4096 % 64] == ((address + size - 1) | 4095),
                         1))
        return 1;
    /* known[address / 64 % 128], in fewer instructions */
    const void *const place = (const char *)core + (address / 2 & 0xfe0);
    const struct specfork_known_line *const line = (const struct specfork_known_line *)place;
    const uint64_t known = is_write ? line->written : line->touched;
    const uint64_t offset = address - line->address;
    return __builtin_expect(size - 1 < 64 && offset <= 64 - size, 1) &&
           __builtin_expect((~(known >> offset) & UINT64_MAX >> (64 - size)) == 0, 1);
}

/* `when` is the tick at which the instruction began, or SPECFORK_WHEN_UNKNOWN. Neither call makes a
 * difference to the simulation, but either may be where a speculative run is rolled back. */
static inline void specfork_read(struct specfork_core *core, uint64_t address, uint64_t size,
                                 uint64_t when)
{
    if (!specfork_is_known(core, address, size, 0))
        specfork_access(core, address, size, when, 0);
}

static inline void specfork_write(struct specfork_core *core, uint64_t address, uint64_t size,
                                  uint64_t when)
{
    if (!specfork_is_known(core, address, size, 1))
        specfork_access(core, address, size, when, 1);
}

#ifdef __cplusplus
}
#endif

#endif
