#include "preload/systemc/runs.h"

#include "contract/private.h"
#include "preload/systemc/agenda.h"
#include "preload/systemc/interactions.h"

static void (*original_start_for)(const uint64_t *, int);
static void (*original_start_forever)(void);

static void note_return(void)
{
    if (sc_kernel_now)
        interactions_note_activity(SF_EVENT_SILENT, NULL);
}

static void on_start_for(const uint64_t *duration, int policy)
{
    agenda_note_end(sf_add(sc_kernel_now ? *sc_kernel_now : 0, *duration));
    original_start_for(duration, policy);
    note_return();
}

/* It calls the other, but a static build may have inlined that call. */
static void on_start_forever(void)
{
    agenda_note_end(SF_NEVER);
    original_start_forever();
    note_return();
}

void runs_attach(void)
{
    if (sc_kernel_has(SC_START_FOR))
        SC_REPLACE(SC_START_FOR, on_start_for, original_start_for);
    if (sc_kernel_has(SC_START_FOREVER))
        SC_REPLACE(SC_START_FOREVER, on_start_forever, original_start_forever);
}
