#include "preload/systemc/adapter.h"

#include "preload/functions/accessors.h"
#include "preload/functions/events.h"
#include "preload/functions/functions.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"
#include "preload/systemc/actions.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/firings.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/obedience.h"
#include "preload/systemc/profile.h"
#include "preload/systemc/quanta.h"
#include "preload/systemc/queue_forecast.h"
#include "preload/systemc/runs.h"
#include "preload/systemc/sharing.h"
#include "preload/systemc/sockets.h"
#include "preload/systemc/steps.h"
#include "preload/systemc/ties.h"
#include "preload/systemc/time_reads.h"
#include "preload/systemc/waits.h"

#include <stdio.h>

#define MANY_STEPS 100000

static void (*original_start_simulation)(void *);

static struct text_list watches;
static struct findings *census;
static bool is_attached;

static void on_start_simulation(void *ports)
{
    sc_kernel_begin();
    functions_require_all();
    design_resolve();
    if (!census && !sc_kernel_has(SC_COMPUTE_LOCAL_QUANTUM))
        status_fail("the program never asks for a quantum: it has no tlm_global_quantum, so it is "
                    "not temporally decoupled in the TLM-2.0 way; name its functions with --step, "
                    "--slice or --quantum");
    quanta_begin(watches.count > 0 || functions_raise_events());
    original_start_simulation(ports);
}

void systemc_configure(void)
{
    watches = preload_read_list("SPECFORK_WATCH", ";,\n");
    if (watches.count > 0 && functions_drive_time())
        status_fail("--watch is for SystemC's own quanta and does not go with --step, --slice or "
                    "--quantum; use --event with those");
    const bool is_auto = preload_setting_is("SPECFORK_MODE", "auto", "auto") &&
                         preload_setting_is("SPECFORK_FORECAST", "auto", "auto");
    queue_cuts = watches.count > 0 ? is_auto || preload_setting_is("SPECFORK_FORECAST", "queue", "")
                                   : !preload_setting_is("SPECFORK_FORECAST", "none", "");
}

bool systemc_has_watches(void)
{
    return watches.count > 0;
}

bool systemc_is_attached(void)
{
    return is_attached;
}

bool systemc_attach(void)
{
    if (is_attached || !sc_kernel_find())
        return is_attached;
    is_attached = true;
    census = status_open();
    if (census)
        census->is_systemc = true;
    if (census && census->purpose == PURPOSE_RUN) {
        status_close(census);
        census = NULL;
    }
    denylist_load();
    ties_configure(watches.count == 0 && !denylist_is_given());
    queue_cuts |= denylist_is_given() && watches.count > 0;
    profile_attach(census);
    design_attach(watches, census);
    dormancy_is_allowed = design_is_all_watched && !preload_is_plain && !preload_is_probed &&
                          !census && !ties_are_fixed;
    quanta_attach();
    waits_attach();
    actions_attach();
    firings_attach();
    sockets_attach();
    if (!preload_is_plain)
        time_reads_attach();
    if (!preload_is_plain && design_is_all_watched)
        runs_attach();
    events_elsewhere = interactions_note_call;
    accessors_elsewhere = sharing_note_call;
    SC_REPLACE(SC_START_SIMULATION, on_start_simulation, original_start_simulation);
    return true;
}

static void warn_of_no_quantum(void)
{
    uint64_t steps = 0;
    for (const struct initiator *initiator = initiators; initiator; initiator = initiator->next) {
        if (initiator->quantum > 0)
            return;
        steps += initiator->steps;
    }
    if (steps >= MANY_STEPS)
        (void)fputs("specfork: the run was slow, because the platform's quantum is 0; raise it, as "
                    "with --global-quantum 10us\n",
                    stderr);
}

void systemc_close(struct findings *findings)
{
    if (findings) {
        findings->unwatched += interactions_let_pass;
        steps_report(findings);
    }
    if (preload_is_started) {
        denylist_check_use();
        causes_name_in_journal();
    }
    if (preload_is_plain || preload_is_probed)
        return;
    obedience_warn();
    warn_of_no_quantum();
    if (design_is_all_watched)
        sharing_warn(sockets_have_granted_dmi);
}

void systemc_check_watches(void)
{
    firings_check_watches();
}

uint32_t systemc_explain(char *text, size_t size)
{
    const char *reason = "no SystemC was found in it; if it is stripped and holds SystemC itself, "
                         "supply its debug file, and if it is not SystemC, name its functions with "
                         "--step, --slice or --quantum";
    if (sc_kernel_now)
        reason = "no process used a tlm_quantumkeeper or a global quantum above 0; give one with "
                 "--global-quantum, or name its functions with --step, --slice or --quantum";
    else if (is_attached)
        reason = "it ended before sc_start(); check its arguments";
    (void)snprintf(text, size, "the program never asked for a quantum: %s", reason);
    return 1U + is_attached + (sc_kernel_now != NULL);
}
