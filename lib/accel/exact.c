#include "accel/exact.h"

#include "contract/private.h"

#include <specfork.h>

#define PAGE 4096
#define SLOTS sizeof(((struct specfork_accel *)NULL)->watched)
/* specfork_accel_is_watched() looks only at the first byte of an access up to this size. */
#define SHORT_ACCESS 64

enum {
    PASSING = 1,
    LASTING = 2, /* it has cost an event, and would again */
};

static uint64_t meetings;
static uint64_t transfers;

static const char *blame_missing_promise(void)
{
    struct specfork_counters counters = {.size = sizeof counters};
    if (specfork_get_counters(&counters) != 0 || meetings + transfers <= counters.events / 2)
        return NULL;
    return meetings > transfers
               ? "each meeting of a CPU and an accelerator was an event; if there is one CPU, set "
                 "`has_one_cpu`"
               : "each DMA was an event; call specfork_accel_touch, and set `reports_touches`";
}

static void count_for_blame(uint64_t *events)
{
    if ((*events)++ == 0)
        specfork_private_blame(blame_missing_promise);
}

void sf_exact_note_effect(const struct sf_accel *accel)
{
    if (accel->sync == SF_SYNC_EXACT && accel->activity == SF_BEHIND)
        specfork_event(sf_max(sf_sub(accel->now, 1), accel->quantum_began));
}

void sf_exact_claim(struct sf_accel *accel, uint64_t address, uint64_t size)
{
    if (accel->sync != SF_SYNC_EXACT && accel->sync != SF_SYNC_EAGER)
        return;
    const unsigned char kind = accel->activity == SF_BEHIND ? LASTING : PASSING;
    const uint64_t first = sf_sub(address, SHORT_ACCESS - 1) / PAGE;
    const uint64_t last = sf_min((address + size - 1) / PAGE, first + SLOTS);
    bool was_watched = accel->options.reports_touches;
    for (uint64_t page = first; page <= last; page++) {
        unsigned char *const slot = &accel->shown.watched[page % SLOTS];
        if (!*slot) {
            *slot = kind;
            was_watched = false;
            accel->has_passing_watches |= kind == PASSING;
        }
    }
    if (accel->sync == SF_SYNC_EXACT && kind == LASTING && !accel->options.reports_touches)
        count_for_blame(&transfers);
    if (!was_watched)
        sf_exact_note_effect(accel);
}

/* Of several CPUs, another may be on either side of that tick. */
void sf_exact_note_meeting(const struct sf_accel *accel, uint64_t when)
{
    if (accel->sync != SF_SYNC_EXACT || (accel->options.has_one_cpu && when >= accel->now))
        return;
    if (!accel->options.has_one_cpu)
        count_for_blame(&meetings);
    specfork_event(when);
}

void sf_exact_drop_watches(struct sf_accel *accel)
{
    if (!accel->has_passing_watches)
        return;
    for (size_t i = 0; i < SLOTS; i++)
        accel->shown.watched[i] &= LASTING;
    accel->has_passing_watches = false;
}
