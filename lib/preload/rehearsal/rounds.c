#include "preload/rehearsal/rounds.h"

#include "preload/rehearsal/play.h"
#include "preload/stage/regions.h"
#include "preload/stage/stepper.h"

#include <sys/mman.h>

#define INT3 0xcc
#define MAX_SUSPECTS 16384
#define MOST_SEAMS 12
#define QUIET_SEAMS 3
#define STEPS_BESIDE_SEAM 8

/* The instructions of the first seam. One that runs anywhere else, or not at a later one, is out.
 */
static struct suspect {
    unsigned char *address; /* NULL if the slot is free */
    unsigned char displaced;
    bool is_armed;
    bool is_out;
} suspects[MAX_SUSPECTS];

static struct {
    uintptr_t *found;
    size_t suspect_count;
    uint64_t last_wanted;
    uint64_t calls; /* in this quantum */
    bool is_at_seam;
    unsigned seams;
    unsigned quiet_seams;
    uint64_t events_before;
} search;

static struct suspect *slot_of(const unsigned char *address)
{
    size_t index = (uintptr_t)address % MAX_SUSPECTS;
    while (suspects[index].address && suspects[index].address != address)
        index = (index + 1) % MAX_SUSPECTS;
    return &suspects[index];
}

/* A caller that gets its calls in one piece runs only at the seams, and that is known. */
static void add_suspect(const greg_t *registers)
{
    unsigned char *const address = (unsigned char *)registers[REG_RIP];
    if (regions_at((uintptr_t)address).owner != REGION_SIMULATOR || slot_of(address)->address ||
        (play->manner.is_split && !play_counts->is_inside))
        return;
    *slot_of(address) = (struct suspect){address, *address, false, false};
    if (++search.suspect_count > MAX_SUSPECTS / 2)
        stage_finish();
}

static void note_hit(unsigned char *address)
{
    struct suspect *const suspect = slot_of(address);
    if (!suspect->address)
        stage_finish();
    *address = suspect->displaced;
    suspect->is_armed = false;
    suspect->is_out |= !search.is_at_seam;
}

static void unprotect_code(void)
{
    const struct region *region;
    for (size_t i = 0; (region = regions_get(i)); i++) {
        const uint64_t first = sf_page_floor(region->range.from);
        if (region->owner == REGION_SIMULATOR && !region->is_writable)
            sf_syscall(SYS_mprotect, first, region->range.until - first,
                       PROT_READ | PROT_WRITE | PROT_EXEC);
    }
}

/* A timer that fires at each seam runs its code there too, so only seams with no event count. */
static void leave_seam(void)
{
    stepper_set(NULL);
    search.quiet_seams += search.seams++ > 0 && play_counts->events == search.events_before;
    uintptr_t survivor = 0;
    for (struct suspect *suspect = suspects; suspect < suspects + MAX_SUSPECTS; suspect++) {
        suspect->is_out |= suspect->is_armed;
        if (!suspect->address || suspect->is_out)
            continue;
        survivor = (uintptr_t)suspect->address;
        suspect->is_armed = true;
        *suspect->address = INT3;
    }
    if (search.quiet_seams == QUIET_SEAMS)
        *search.found = survivor;
    if (!survivor || search.quiet_seams == QUIET_SEAMS || search.seams == MOST_SEAMS)
        stage_finish();
}

static void enter_seam(void)
{
    search.events_before = play_counts->events;
    if (search.seams > 0)
        return;
    unprotect_code();
    stepper_catch_breakpoints(note_hit);
    stepper_set(add_suspect);
}

/* Single ticks around each seam, and one long call between. */
static uint64_t grant(uint64_t now, uint64_t wanted)
{
    (void)now;
    search.calls = wanted > search.last_wanted && play_counts->grants > 1 ? 0 : search.calls + 1;
    search.last_wanted = wanted;
    const bool is_at_seam = rounds_is_at_seam(&play->manner, wanted, search.calls) &&
                            (search.is_at_seam || search.calls > LOOK_BACK);
    if (is_at_seam != search.is_at_seam)
        (is_at_seam ? enter_seam : leave_seam)();
    search.is_at_seam = is_at_seam;
    const uint64_t margin = STEPS_BESIDE_SEAM * play->manner.step;
    return search.calls > STEPS_BESIDE_SEAM && wanted > margin ? wanted - margin : 1;
}

uintptr_t rounds_find(const struct manner *manner, uintptr_t *found)
{
    *found = 0;
    search.found = found;
    (void)play_run(&(struct play){*manner, grant, .cap = SF_NEVER, .keeps_rounds = true});
    return *found;
}
