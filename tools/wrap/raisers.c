#include "wrap/raisers.h"

#include "contract/telling.h"
#include "io/memory.h"
#include "wrap/surveys.h"

#include <stdlib.h>

#define MOST_PROPOSED 6
#define CALLS_PER_CHANGE 4
#define HIGHEST_LEVEL 0xffff

/* A function that is called in most quanta would couple the whole run. */
static bool is_rare(const struct findings *survey, const struct design_entry *entry)
{
    const struct surveyed_calls *const calls = &entry->calls;
    const uint64_t quanta = calls->last_quantum - calls->first_quantum;
    if (entry->kind == ENTRY_PLACE || entry->fired < FINDINGS_OFTEN)
        return entry->fired <= survey->surveyed_quanta / 2;
    return entry->fired <= quanta / 2;
}

static unsigned find_level(const struct design_entry *entry)
{
    const struct surveyed_calls *const calls = &entry->calls;
    for (unsigned i = 0; i < (calls->has_signature ? FINDINGS_ARGUMENTS : 3); i++) {
        const struct surveyed_argument *const argument = &calls->arguments[i];
        if ((calls->has_signature ? argument->is_integer : argument->largest <= HIGHEST_LEVEL) &&
            argument->changes > 1 && argument->changes <= entry->fired / CALLS_PER_CHANGE)
            return i + 1;
    }
    /* Several lines may take turns. */
    unsigned last = calls->has_signature ? FINDINGS_ARGUMENTS : 0;
    while (last > 0 && !calls->arguments[last - 1].is_integer)
        last--;
    return last;
}

/* Without a signature, the register may only have been left over. */
static unsigned find_time(const struct design_entry *entry)
{
    for (unsigned i = 0; i < FINDINGS_ARGUMENTS && entry->fired > 2; i++) {
        const struct surveyed_argument *const argument = &entry->calls.arguments[i];
        if (argument->is_integer && argument->times_in_quantum > entry->fired / 8 * 7)
            return i + 1;
    }
    return 0;
}

static struct raiser describe(const struct findings *survey, const struct design_entry *entry)
{
    if (entry->kind == ENTRY_PLACE)
        return (struct raiser){"--change",
                               is_rare(survey, entry) ? format_text("%s", entry->name) : NULL,
                               entry->fired, false};
    char *const name = surveys_name_of(entry->name);
    struct raiser raiser = {"--event", NULL, entry->fired, false};
    if (is_rare(survey, entry))
        raiser.value = find_time(entry) ? format_text("%s:%u", name, find_time(entry))
                                        : format_text("%s", name);
    else if (telling_of(entry->name) == TELLS_OF_INTERRUPT && find_level(entry))
        raiser = (struct raiser){"--change", format_text("%s:%u", name, find_level(entry)),
                                 entry->calls.arguments[find_level(entry) - 1].changes, false};
    free(name);
    return raiser;
}

/* What runs only in the last quantum belongs to the program's end. */
static bool is_of_kind(const struct findings *survey, const struct design_entry *entry,
                       enum entry_kind kind, enum telling telling)
{
    if (entry->kind != kind || entry->fired == 0 || telling_of(entry->name) != telling)
        return false;
    return kind == ENTRY_PLACE || telling == TELLS_OF_INTERRUPT ||
           (entry->calls.first_quantum < survey->surveyed_quanta && entry->calls.last_quantum > 1);
}

/* An event too many only costs time, so all is proposed that has a telling name. The others are a
 * last resort. */
size_t raisers_find(const struct findings *survey, struct raiser raisers[RAISERS_MAX])
{
    static const struct {
        enum entry_kind kind;
        enum telling telling;
    } order[] = {{ENTRY_FUNCTION, TELLS_OF_INTERRUPT},
                 {ENTRY_PLACE, TELLS_OF_INTERRUPT},
                 {ENTRY_FUNCTION, TELLS_OF_DEVICE},
                 {ENTRY_FUNCTION, TELLS_NOTHING}};
    size_t count = 0;
    for (size_t rank = 0; rank < sizeof order / sizeof *order; rank++) {
        if (count > 0 && order[rank].telling == TELLS_NOTHING)
            break;
        for (uint32_t i = 1; i <= survey->entry_count && count < RAISERS_MAX; i++) {
            if (!is_of_kind(survey, &survey->entries[i], order[rank].kind, order[rank].telling))
                continue;
            raisers[count] = describe(survey, &survey->entries[i]);
            raisers[count].is_proposed = count < MOST_PROPOSED;
            count += raisers[count].value != NULL;
        }
    }
    return count;
}
