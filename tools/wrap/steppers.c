#include "wrap/steppers.h"

#include "io/memory.h"
#include "wrap/surveys.h"

#include <stdlib.h>
#include <string.h>

#define MOST_TRIED 32
#define LEAST_LENGTH 6
#define CALLS_OF_LOOP 8

struct candidate {
    const struct design_entry *entry;
    unsigned argument;
};

/* A last call may ask for less, and so may one that makes up for an overshoot. */
static bool may_be_length(const struct design_entry *entry,
                          const struct surveyed_argument *argument)
{
    return !argument->is_pointer && argument->largest >= LEAST_LENGTH &&
           argument->largest <= INT32_MAX &&
           (argument->times_largest >= entry->fired / 4 ||
            argument->last >= argument->largest / 8 * 7);
}

static bool is_named_like_one(const struct design_entry *entry)
{
    static const char *const words[] = {"step", "run", "exec", "tick", "cycle", "emul", "advance"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcasestr(entry->name, words[i]))
            return true;
    }
    return false;
}

static unsigned likelihood(const struct design_entry *entry)
{
    return 2U * (entry->fired >= CALLS_OF_LOOP) + is_named_like_one(entry);
}

static int by_likelihood(const void *a, const void *b)
{
    const struct candidate *const first = a;
    const struct candidate *const second = b;
    if (likelihood(first->entry) != likelihood(second->entry))
        return likelihood(first->entry) > likelihood(second->entry) ? -1 : 1;
    if (first->entry->calls.stack != second->entry->calls.stack)
        return first->entry->calls.stack > second->entry->calls.stack ? -1 : 1;
    if (first->entry != second->entry)
        return first->entry < second->entry ? -1 : 1;
    return first->argument < second->argument ? -1 : 1;
}

static size_t list_candidates(const struct findings *survey, struct candidate *candidates)
{
    size_t count = 0;
    for (const struct design_entry *entry = &survey->entries[1];
         entry <= &survey->entries[survey->entry_count]; entry++) {
        for (unsigned i = 0; i < FINDINGS_ARGUMENTS && likelihood(entry) > 0; i++) {
            if (may_be_length(entry, &entry->calls.arguments[i]))
                candidates[count++] = (struct candidate){entry, i + 1};
        }
    }
    qsort(candidates, count, sizeof *candidates, by_likelihood);
    return count;
}

static void try_candidate(struct stepper *stepper, char **command, struct candidate candidate)
{
    char *const name = surveys_name_of(candidate.entry->name);
    words_free(&stepper->flags);
    words_add(&stepper->flags, format_text("--step"));
    words_add(&stepper->flags, format_text("%s:%u", name, candidate.argument));
    free(name);
    struct child *const survey = surveys_run(command, &stepper->flags, SURVEY_OF_CALLS);
    const struct findings *const findings = survey->findings;
    if (findings->surveyed_quanta == 0) {
        if (!stepper->refusal && findings->failed && strstr(findings->complaint, "--unchecked") &&
            (is_named_like_one(candidate.entry) || candidate.entry->fired >= FINDINGS_OFTEN))
            stepper->refusal = format_text("%s", findings->complaint);
        surveys_free(survey);
        return;
    }
    stepper->survey = survey;
    stepper->length = candidate.entry->calls.arguments[candidate.argument - 1].largest;
    if (findings->returns_how_far) {
        free(stepper->flags.items[0]);
        stepper->flags.items[0] = format_text("--slice");
    }
}

struct stepper steppers_find(char **command, const struct findings *survey)
{
    struct candidate *const candidates =
        allocate((size_t)FINDINGS_ARGUMENTS * survey->entry_count + 1, sizeof *candidates);
    const size_t count = list_candidates(survey, candidates);
    struct stepper stepper = {0};
    for (size_t i = 0; i < count && i < MOST_TRIED && !stepper.survey; i++)
        try_candidate(&stepper, command, candidates[i]);
    free(candidates);
    return stepper;
}
