#include "preload/rehearsal/play.h"

#include "host/rseq.h"
#include "preload/stage/regions.h"

#include <setjmp.h>

struct play *play;
struct play_counts *play_counts;
struct registers *play_registers;
static jmp_buf hook;

/* The upper half of a vector register holds no variable of the caller. */
bool play_is_ours(uintptr_t address, const struct registers *registers)
{
    const size_t in_vectors = address - (uintptr_t)registers->vectors;
    return regions_at(address).owner == REGION_SPECFORK ||
           sf_overlap(sf_rseq_area(), (struct sf_span){address, address + 1}) ||
           (uintptr_t)registers - address - 1 < NEAR_STACK ||
           (in_vectors < sizeof registers->vectors &&
            in_vectors % sizeof *registers->vectors >= sizeof(uint64_t));
}

uint64_t play_grant_least(uint64_t now, uint64_t wanted)
{
    (void)now;
    return play->manner.is_until ? wanted : 1;
}

void play_direct(void (*direct)(void))
{
    if (_setjmp(hook) == 0)
        direct();
}

enum stage_end play_run(const struct play *script)
{
    static struct play current;
    if (!stage_fork())
        return stage_tally->end;
    current = *script;
    play = &current;
    *play_counts = (struct play_counts){0};
    _longjmp(hook, 1);
}
