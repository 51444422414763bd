#include "preload/systemc/obedience.h"

#include "contract/private.h"
#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/systemc/design.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/keeper.h"

#include <stdio.h>

/* A model that checks its quantum only every tenth of it has steps within these fractions. */
#define COARSE_FROM 12
#define COARSE_UNTIL 2
/* Fewer such steps than one in this many are slow instructions, such as writes to a terminal. */
#define STEPS_PER_COARSE 3
#define STEPS_REMEMBERED 4096
/* More than an atomic sequence puts off. */
#define MANY_CHECKS 24
#define STRAYS_IN_A_ROW 4

uint64_t obedience_copy;

static const char *doubted; /* the name of a process */
static struct table waits_seen;

/* A run that verify measures goes on, so that it can show the steps. */
static bool may_refuse(void)
{
    return design_is_all_watched && !preload_is_probed;
}

static void doubt(const char *name)
{
    if (!doubted)
        doubted = preload_copy(name);
}

static bool is_about(uint64_t step, uint64_t length)
{
    return sf_add(step, initiators_margin) - length <= 2 * initiators_margin;
}

/* Long steps may be a DMA's transfers, but those seldom last just a quantum or half of one. */
static void note_strays(const struct initiator *initiator, uint64_t step)
{
    const char *const name = initiator_name(initiator);
    if (initiator->checks > MANY_CHECKS && may_refuse())
        status_fail("the process %s does not follow its grants: its keeper has a quantum of its "
                    "own; set that to 0, or let it come from compute_local_quantum()",
                    name);
    if (obedience_copy && may_refuse())
        status_fail("the process %s does not follow its grants: it seems to keep a copy of the "
                    "global quantum from elaboration; set the platform's quantum to 0, and give it "
                    "with --global-quantum instead",
                    name);
    if ((is_about(step, initiator->quantum) || is_about(step, initiator->quantum / 2)) &&
        may_refuse())
        status_fail("the process %s does not follow its grants: it seems to have a quantum of its "
                    "own; set that to 0, and give the global one with --global-quantum; if its "
                    "steps really are that long, choose another global quantum",
                    name);
    doubt(name);
}

/* A wider lead covers a model that overshoots long quanta. Nothing helps if it overshoots single
 * ticks as well. */
static void check_coarseness(struct initiator *initiator, uint64_t step)
{
    if (step >= initiator->quantum / COARSE_UNTIL)
        return;
    if (initiator->steps >= STEPS_REMEMBERED) {
        const unsigned fading = initiator->steps / STEPS_REMEMBERED + 1;
        initiator->coarse_steps /= fading;
        initiator->steps /= fading;
    }
    if (++initiator->coarse_steps > initiator->steps / STEPS_PER_COARSE && !design_is_all_watched &&
        interactions_latest >= initiator->grant.from)
        specfork_private_overshot(interactions_latest);
}

void obedience_check_step(struct initiator *initiator, uint64_t step)
{
    const bool is_coarse = step >= initiator->quantum / COARSE_FROM && step > initiator->shown;
    if (is_coarse)
        check_coarseness(initiator, step);
    const bool is_unchecked =
        initiator->checks == 0 && is_coarse && step <= sf_mul(initiator->quantum, 2);
    const bool runs_on = initiator->checks > MANY_CHECKS && step / 2 > initiator->shown;
    initiator->strays = is_unchecked || runs_on ? initiator->strays + 1 : 0;
    if (initiator->strays == STRAYS_IN_A_ROW)
        note_strays(initiator, step);
    /* A stride between checks that was worked out from the copy would be a part of it. */
    if (obedience_copy && initiator->steps >= STRAYS_IN_A_ROW && initiator->checks == 1 &&
        step == pace_cycle(&initiator->pace) && step < initiator->quantum && design_is_all_watched)
        doubt(initiator_name(initiator));
}

/* A keeper asks right after each wait, so its process is a stranger once at most. */
void obedience_check_stranger(const uint64_t *delay)
{
    const void *const process = sc_kernel_current_process();
    const uintptr_t waits = process ? (uintptr_t)table_get(&waits_seen, (uintptr_t)process) : 0;
    if (!process || waits == KEEPER_WAITS_TO_LOOK_AT)
        return;
    table_put(&waits_seen, (uintptr_t)process, (void *)(waits + 1));
    if (waits == KEEPER_WAITS_TO_LOOK_AT - 1 && obedience_copy && is_about(*delay, obedience_copy))
        doubt(design_name_of(process));
    if (waits < STRAYS_IN_A_ROW || *delay <= initiators_margin || !keeper_owns(delay))
        return;
    if (may_refuse())
        status_fail("the process %s never asks for a quantum: its keeper has one of its own; set "
                    "that to 0, or let it come from tlm_global_quantum",
                    design_name_of(process));
    doubt(design_name_of(process));
}

void obedience_warn(void)
{
    if (doubted)
        (void)fprintf(
            stderr,
            "specfork: the process %s runs for long at a time in coupled stretches too; "
            "unless its steps are that long, it keeps a quantum of its own, and the "
            "result is not exact; set the platform's quanta to 0, and add --global-quantum\n",
            doubted);
}
