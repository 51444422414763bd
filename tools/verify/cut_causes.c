#include "verify/cut_causes.h"

#include "arguments/flags.h"
#include "io/memory.h"
#include "verify/signs.h"

#include <stdlib.h>

/* A simulator may have several interactions that nobody reports. */
#define MAX_FLAGS 4

static void locate(struct cause *cause, const struct probes *probes, const struct trial *coupled)
{
    cause->was_bisected = probes->base;
    cause->ticks_per_second = probes->ticks_per_second;
    if (probes->base)
        cause->stretch = bisect_find_stretch(probes, coupled);
    if (cause->stretch.is_short)
        cause->suspects = suspects_find(probes, &cause->stretch);
}

/* With each flag that helps, the search goes on to the next fault. */
static void try_flags(struct cause *cause, const struct probes *probes, const struct trial *coupled)
{
    const struct check *const check = probes->check;
    struct remedies *const remedies = &cause->remedies;
    remedies->left = compare_outputs(&check->baseline->outputs, &check->speculative->outputs);
    difference_free(&remedies->left);
    bool helps =
        remedies_try_ties(remedies, check) ||
        (probes->base && remedies_try_suspects(remedies, check, &cause->suspects, probes->quantum));
    for (unsigned flags = 1; helps && !remedies->is_mended && flags < MAX_FLAGS; flags++) {
        struct probes further = probes_begin(check, &remedies->settings);
        struct cause next = {0};
        locate(&next, &further, coupled);
        helps = remedies_try_suspects(remedies, check, &next.suspects, probes->quantum);
        suspects_free(&next.suspects);
        probes_end(&further);
    }
}

static bool differs_from(const struct trial *trial, struct trial *other)
{
    const bool differs = !trial_is_same(trial, trial_run(other));
    trial_free(other);
    return differs;
}

static bool ties_matter(const struct check *check, const struct trial *coupled)
{
    if (!check_is_systemc(check))
        return false;
    struct trial *const fixed = check_new_in_mode(check, "with fixed ties", "coupled");
    trial_set(fixed, "SPECFORK_TIES=fixed");
    return differs_from(coupled, fixed);
}

/* Even the coupled run differs from the reference, so no cut can mend it. */
static enum cause_kind blame_adapter(struct cause *cause, const struct check *check,
                                     const struct trial *coupled)
{
    char **const command = check->commands.simulator.items;
    if (flags_name_time() && remedies_try_hooks(&cause->remedies, check))
        return CAUSE_HOOK;
    if (flags_use_adapter() &&
        differs_from(check->plain, check_new_unwrapped(check, "unwrapped", command))) {
        cause->detail = format_text("the hooks change the result even when they cut nothing");
        return CAUSE_HOOK;
    }
    if (compare_has_same_lines(&check->baseline->outputs, &coupled->outputs) ||
        ties_matter(check, coupled))
        return CAUSE_ORDER;
    cause->detail = signs_of_rounds(coupled);
    if (cause->detail)
        return CAUSE_NOT_COUPLED;
    if (trial_is_same(check->plain, check->baseline))
        cause->detail =
            format_text("plain decoupling equals the reference, so either short calls do "
                        "harm, or the reference is not at its finest quantum");
    if (!trial_is_same(check->plain, coupled))
        return flags_name_time() ? CAUSE_HOOK : CAUSE_NOT_COUPLED;
    if (check_is_systemc(check) || trial_count(coupled, "events") > 0)
        return CAUSE_NOT_COUPLED;
    free(cause->detail);
    cause->detail = format_text("cuts change nothing, so it is a slice of the simulator's own, or "
                                "the reference differs in more than its quantum");
    return CAUSE_SLICE_END;
}

static enum cause_kind blame_stretch(struct cause *cause, const struct probes *probes)
{
    const struct suspects *const suspects = &cause->suspects;
    if (suspects->has_kernel_work)
        return CAUSE_UNREPORTED;
    const enum response response = bisect_find_response(probes, &cause->stretch);
    const bool is_device = suspects->begins_there && !suspects->begins_with_access;
    if (suspects->cores > 1 && response != RESPONSE_TO_PLACE && !is_device)
        return CAUSE_SHARED_MEMORY;
    return response == RESPONSE_TO_DELAY ? CAUSE_UNREPORTED : CAUSE_SLICE_END;
}

static enum cause_kind blame_by_remedy(struct cause *cause)
{
    const struct suspects *const suspects = &cause->suspects;
    if (cause->remedies.kind == REMEDY_TIES)
        return CAUSE_ORDER;
    if (cause->remedies.kind == REMEDY_MARGIN)
        cause->detail = format_text("it lies beside a reported event, outside the coupled margin");
    return suspects->cores > 1 && suspects->begins_with_access && !suspects->has_kernel_work
               ? CAUSE_SHARED_MEMORY
               : CAUSE_UNREPORTED;
}

enum cause_kind cut_causes_find(struct cause *cause, const struct probes *probes,
                                const struct trial *coupled)
{
    const struct check *const check = probes->check;
    struct remedies *const remedies = &cause->remedies;
    enum cause_kind refused;
    if ((cause->detail = signs_of_refusal(check->speculative, &refused)))
        return refused;
    cause->detail = coupled ? signs_of_ignored_grants(coupled, check->plain)
                            : signs_of_ignored_grants(check->baseline, check->speculative);
    cause->is_mended_by_coupling =
        coupled && !cause->detail && trial_is_same(coupled, check->baseline);
    locate(cause, probes, coupled);
    if (cause->detail)
        return CAUSE_NOT_COUPLED;
    if (coupled && !cause->is_mended_by_coupling) {
        const enum cause_kind kind = blame_adapter(cause, check, coupled);
        if (kind == CAUSE_ORDER)
            (void)remedies_try_ties(remedies, check);
        return kind;
    }
    if (remedies_try_no_denylist(remedies, check))
        return CAUSE_DENYLIST;
    try_flags(cause, probes, coupled);
    if (remedies->kind != REMEDY_NONE)
        return blame_by_remedy(cause);
    if (compare_has_same_lines(&check->baseline->outputs, &check->speculative->outputs))
        return CAUSE_ORDER;
    if (cause->stretch.is_short)
        return blame_stretch(cause, probes);
    cause->detail = signs_of_rounds(coupled ? coupled : check->speculative);
    if (cause->detail)
        return CAUSE_NOT_COUPLED;
    if (cause->stretch.ticks.until > 0 ||
        (coupled && probes->base && !trial_is_same(coupled, probes->base))) {
        cause->detail = format_text(
            "coupling no single quantum is enough, as when a guest keeps reading a timer");
        return CAUSE_UNREPORTED;
    }
    return remedies_try_modes(remedies, check) ? CAUSE_MODE : CAUSE_UNKNOWN;
}
