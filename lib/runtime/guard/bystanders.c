#include "runtime/guard/bystanders.h"

#include "base/units.h"
#include "host/freeze.h"
#include "host/local.h"
#include "host/overwrite.h"
#include "host/shadows.h"
#include "runtime/guard/snapshot.h"
#include "runtime/logic/calm.h"
#include "runtime/sandbox/state.h"

#include <string.h>

/* A thread that has just been started, or has just had its turn, is about to fall asleep. */
#define SETTLING_NAP (250 * SF_US)
#define SETTLING_NAPS 8
#define LOOK_INTERVAL (10 * SF_MS)

extern char is_single_threaded __asm__("__libc_single_threaded") __attribute__((weak));

static SF_LOCAL struct {
    struct sf_sleepers sleepers;
    uint64_t switches;
    struct sf_calm calm;
    bool is_watched; /* by a backup that has slept since the last note */
    bool was_unsettled;
    uint64_t looked_at;
} bystanders;

void sf_bystanders_reset(void)
{
    bystanders.calm = (struct sf_calm){0};
    bystanders.is_watched = bystanders.was_unsettled = false;
    bystanders.sleepers.count = 0;
}

static void note_disturbance(void)
{
    if (bystanders.is_watched)
        sf_calm_disturb(&bystanders.calm, sf_clock_ns());
    else
        sf_calm_note_activity(&bystanders.calm, sf_clock_ns());
    bystanders.is_watched = false;
}

static void take_note(void)
{
    const uint64_t switches = sf_sleepers_switches();
    if (switches != bystanders.switches)
        note_disturbance();
    bystanders.switches = switches;
    bystanders.is_watched = false;
}

static bool find_sleepers(void)
{
    return sf_sleepers_find(&bystanders.sleepers, bystanders.switches) &&
           sf_freeze_is_possible(&bystanders.sleepers);
}

void sf_bystanders_await_sleep(void)
{
    const bool is_patient = !bystanders.was_unsettled;
    bystanders.was_unsettled = false;
    if (&is_single_threaded && is_single_threaded)
        return;
    for (int nap = 0; nap < SETTLING_NAPS && is_patient; nap++) {
        if (sf_sleepers_find(&bystanders.sleepers, sf_sleepers_switches()))
            break;
        sf_sleep(SETTLING_NAP);
    }
    take_note();
}

const char *sf_bystanders_obstacle(const struct sf_survey *survey)
{
    const bool is_calm = sf_calm_has_returned(&bystanders.calm, sf_clock_ns());
    bystanders.sleepers.count = 0;
    bystanders.was_unsettled = true;
    if (survey->threads > 1 && !(is_calm && find_sleepers())) {
        bystanders.sleepers.count = 0;
        return survey->shares_memory ? "the simulator has other threads that do not sleep, or "
                                       "memory that another process uses"
                                     : "the simulator has other threads that do not sleep";
    }
    if (survey->shares_memory && !is_calm)
        return "the simulator has memory that another process uses";
    bystanders.was_unsettled = false;
    if (survey->shares_memory && !sf_shadows_open())
        return "the simulator has shared memory that is a device's, is mapped twice, or is no file "
               "and over 256 MiB";
    return NULL;
}

bool sf_bystanders_may_have_settled(void)
{
    const uint64_t time = sf_clock_ns();
    if (!bystanders.was_unsettled || time - bystanders.looked_at < LOOK_INTERVAL)
        return false;
    bystanders.looked_at = time;
    const uint64_t before = bystanders.switches;
    take_note();
    const bool has_settled = bystanders.switches == before &&
                             sf_calm_has_returned(&bystanders.calm, time) && find_sleepers();
    bystanders.sleepers.count = 0;
    return has_settled;
}

sf_signals sf_bystanders_watch(sf_signals handled)
{
    const sf_signals caught = bystanders.sleepers.count > 0 ? handled & ~SF_FAULT_SIGNALS : 0;
    bystanders.is_watched = true;
    sf_calm_note_progress(&bystanders.calm, sf_clock_ns());
    sf_freeze_catch(caught);
    return caught;
}

void sf_bystanders_dismiss(void)
{
    sf_freeze_stop_catching();
    sf_shadows_close();
}

bool sf_bystanders_have_stirred(void)
{
    return bystanders.sleepers.count > 0 && sf_sleepers_switches() != bystanders.switches;
}

bool sf_bystanders_have_woken(void)
{
    return !sf_sleepers_have_slept(&bystanders.sleepers);
}

bool sf_bystanders_hold(void)
{
    if (sf_freeze(&bystanders.sleepers))
        return true;
    note_disturbance();
    return false;
}

void sf_bystanders_let_go(void)
{
    sf_thaw();
}

static bool is_same(struct sf_span part, void *copy)
{
    return memcmp((const void *)part.from, copy, part.until - part.from) == 0;
}

static bool leave_holes(unsigned slot)
{
    for (size_t i = 0; i < bystanders.sleepers.count; i++) {
        const struct sf_span *const areas = bystanders.sleepers.threads[i].areas;
        for (const struct sf_span *area = areas; area < areas + SF_AREAS_PER_SLEEPER; area++) {
            if (area->from < area->until &&
                !(sf_snapshot_visit(slot, *area, is_same) && sf_holes_add(*area)))
                return false;
        }
    }
    return true;
}

static bool visit_shadows(unsigned slot, bool (*visit)(struct sf_span page, void *copy))
{
    for (size_t i = 0; i < sf_shadows_count(); i++) {
        if (!sf_snapshot_visit(slot, sf_shadows_range(i), visit))
            return false;
    }
    return true;
}

static bool is_ours_alone(struct sf_span page, void *copy)
{
    return is_same(page, copy) || sf_shadows_is_alone_with(page.from);
}

static bool swap(struct sf_span page, void *copy)
{
    if (is_same(page, copy))
        return true;
    unsigned char old[SF_PAGE];
    memcpy(old, (const void *)page.from, SF_PAGE);
    memcpy((void *)page.from, copy, SF_PAGE);
    memcpy(copy, old, SF_PAGE);
    return true;
}

/* The leader may still rewind to this snapshot. */
static bool keep(struct sf_span page, void *copy)
{
    if (is_same(page, copy))
        return true;
    memcpy(copy, (const void *)page.from, SF_PAGE);
    sf_shadows_note_page(page.from);
    return true;
}

bool sf_bystanders_admit(unsigned slot)
{
    if (leave_holes(slot) && sf_shadows_are_unchanged() && visit_shadows(slot, is_ours_alone))
        return visit_shadows(slot, swap);
    note_disturbance();
    return false;
}

void sf_bystanders_conclude(unsigned slot, bool is_adopted)
{
    (void)visit_shadows(slot, is_adopted ? keep : swap);
    sf_shadows_note_done();
    if (is_adopted)
        sf_calm_note_progress(&bystanders.calm, sf_clock_ns());
}
