#include "preload/systemc/regions.h"

#include "base/ticks.h"

/* Registers give back what was written too, but are seldom read back this often. */
#define ECHOES_OF_MEMORY 48
#define STEPS_BETWEEN_ECHOES 2000
/* More than the registers of an interrupt controller. */
#define LINES_OF_MEMORY 96
#define READS_OF_MEMORY 4096

static void count_echo(struct region *region, uint64_t step)
{
    region->echoes =
        sf_sub(step, region->echoed_at) <= STEPS_BETWEEN_ECHOES ? region->echoes + 1 : 1;
    region->echoed_at = step;
    region->has_echoed = true;
}

static void count_write(struct region *region, const struct region_access *access)
{
    const uint64_t offset = access->address % (1U << REGION_BITS);
    const uint64_t end = sf_min(offset + access->length, 1U << REGION_BITS);
    for (uint64_t line = offset >> REGION_LINE_BITS; line << REGION_LINE_BITS < end; line++) {
        region->written_count += !(region->written[line / 64] >> line % 64 & 1);
        region->written[line / 64] |= UINT64_C(1) << line % 64;
    }
}

void region_learn(struct region *region, const struct region_access *access)
{
    if (access->recalled == RECALL_ECHO)
        count_echo(region, access->step);
    if (access->recalled == RECALL_SURPRISE) {
        region->has_surprised = true;
        region->echoes = 0;
    }
    if (access->is_write)
        count_write(region, access);
    region->reads += !access->is_write;
    region->roaming_reads +=
        !access->is_write && (access->reads_on || access->recalled == RECALL_NOTHING);

    const bool is_read_in_bulk = region->roaming_reads >= READS_OF_MEMORY &&
                                 (region->has_echoed || region->written_count == 0);
    const bool is_used_in_bulk = is_read_in_bulk || region->written_count >= LINES_OF_MEMORY;
    region->is_memory = access->allows_dmi || region->echoes >= ECHOES_OF_MEMORY ||
                        (is_used_in_bulk && !region->has_surprised);
    region->is_read_only = region->written_count == 0;
}
