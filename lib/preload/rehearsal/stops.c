#include "preload/rehearsal/stops.h"

#include "preload/rehearsal/play.h"
#include "preload/stage/regions.h"

static struct flow_findings *flow;
static struct site site;
static uintptr_t flipped;

static void begin_to_trace(uint64_t result)
{
    (void)result;
    flow_begin(flow);
}

static void flip(uint64_t result)
{
    (void)result;
    *(uint8_t *)flipped ^= 1;
}

static void finish_if_back(struct registers *registers)
{
    if (site_equals(site_of(registers), site))
        play_counts->calls = 0;
    stage_finish();
}

static bool comes_back(const struct manner *manner, void (*on_result)(uint64_t))
{
    const struct play script = {*manner, play_grant_least, .on_entry = finish_if_back,
                                .on_result = on_result, .cap = 1};
    return play_run(&script) == STAGE_FINISHED && play_counts->calls == 0;
}

/* An object may be replaced by another. */
static bool locate(const struct subject *subject, uintptr_t address, struct stop_flag *flag)
{
    for (unsigned i = 0; i < HOOK_REGISTER_ARGUMENTS; i++) {
        const bool is_argument =
            i + 1 < subject->argument || subject->signature.arguments[i].kind == TYPE_POINTER;
        if (is_argument && address - play_registers->arguments[i] < NEAR_ARGUMENT) {
            flag->argument = i + 1;
            flag->offset = address - play_registers->arguments[i];
            return true;
        }
    }
    flag->offset = address;
    return regions_at(address).owner == REGION_SIMULATOR;
}

void stops_find(const struct subject *subject, struct manner *manner, struct flow_findings *scratch)
{
    flow = scratch;
    *flow = (struct flow_findings){0};
    site = site_of(play_registers);
    if (!comes_back(manner, begin_to_trace))
        return;
    size_t count = 0;
    for (size_t i = 0; i < flow->read_count && count < MANNER_MAX_STOPS; i++) {
        struct stop_flag flag = {.bytes = flow->reads[i].bytes};
        flipped = flow->reads[i].address;
        if (regions_is_writable(flipped & ~(uintptr_t)3) && locate(subject, flipped, &flag) &&
            !comes_back(manner, flip))
            manner->stops[count++] = flag;
    }
}
