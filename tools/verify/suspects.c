#include "verify/suspects.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "launch/preloading.h"
#include "wrap/census.h"

#include <libiberty/demangle.h>
#include <stdlib.h>
#include <string.h>

#define IDENTIFIER "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_:"

static bool is_suspect(const struct design_entry *entry)
{
    return entry->traced_in_focus > 0 && entry->traced < FINDINGS_OFTEN && !entry->initiator &&
           entry->kind != ENTRY_TIMEOUT;
}

static int by_time(const void *a, const void *b)
{
    const struct design_entry *const first = *(const struct design_entry *const *)a;
    const struct design_entry *const second = *(const struct design_entry *const *)b;
    if (first->first_in_focus != second->first_in_focus)
        return first->first_in_focus < second->first_in_focus ? -1 : 1;
    return (first > second) - (first < second);
}

static struct suspect describe(const struct design_entry *entry)
{
    const bool is_function = entry->kind == ENTRY_FUNCTION;
    char *const readable = is_function ? cplus_demangle_v3(entry->name, DMGL_ANSI) : NULL;
    const char *const name = readable ? readable : entry->name;
    struct suspect suspect = {entry->kind, printable_text(name, strlen(name)), NULL,
                              entry->first_in_focus, entry->watched};
    const bool is_simple = !name[strspn(name, IDENTIFIER)] && !strchr(entry->name, '.');
    if (is_function)
        suspect.value = format_text("%s", is_simple ? name : entry->name);
    else if (strcmp(suspect.name, name) == 0)
        suspect.value = format_text("%s", name);
    free(readable);
    return suspect;
}

static bool has_word(const char *name, const char *const *words)
{
    while (*words && !strcasestr(name, *words))
        words++;
    return *words;
}

/* Timers take turns too, so outside SystemC a core is known by its function's name as well. */
static uint32_t count_cores(const struct findings *findings)
{
    static const char *const words[] = {"cpu", "core", "hart", "proc", NULL};
    uint32_t initiators = 0;
    uint32_t objects = 0;
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        const struct design_entry *const entry = &findings->entries[i];
        const bool runs_cores = entry->initiator || has_word(entry->name, words);
        initiators += entry->kind == ENTRY_PROCESS && entry->initiator && entry->traced > 0;
        objects = runs_cores && entry->objects > objects ? entry->objects : objects;
    }
    return findings->is_systemc ? initiators : objects;
}

static struct suspects read_trace(const struct findings *findings, uint64_t until)
{
    struct suspects suspects = {.cores = count_cores(findings)};
    size_t count;
    const struct design_entry **const entries = census_rank(findings, is_suspect, &count);
    qsort(entries, count, sizeof(void *), by_time);
    for (size_t i = 0; i < count && entries[i]->first_in_focus < until; i++) {
        suspects.has_kernel_work |= entries[i]->kind != ENTRY_FUNCTION && !entries[i]->watched;
        if (i < MAX_SUSPECTS)
            suspects.items[suspects.count++] = describe(entries[i]);
    }
    static const char *const memory_words[] = {"mem", "store", "shared", "atomic", "mail", NULL};
    for (size_t i = 0; i < suspects.count && suspects.items[i].tick == suspects.items[0].tick; i++)
        suspects.begins_with_access |= has_word(suspects.items[i].name, memory_words);
    free(entries);
    return suspects;
}

/* What always runs is told from the rest by a quantum's worth of coupled time on either side.
 */
struct suspects suspects_find(const struct probes *probes, const struct stretch *stretch)
{
    const uint64_t from = stretch->ticks.from;
    const uint64_t until = sf_min(stretch->quantum.until, sf_add(from, probes->quantum));
    const uint64_t reach = sf_add(probes->quantum, sf_mul(probes->margin, FINDINGS_OFTEN));
    const struct sf_span window = {sf_sub(from, reach), sf_add(from, reach)};
    struct trial *const trial = probes_new(probes, SF_PROBE_COUPLE, window);
    trial->child.purpose = PURPOSE_TRACE;
    trial->child.traced = window;
    trial->child.focus = sf_sub(from, probes->margin);
    if (!flags_use_adapter())
        preloading_add_settings(&trial->child.settings);
    struct suspects suspects =
        read_trace(trial_run(trial)->child.findings, sf_add(until, probes->margin));
    suspects.begins_there = suspects.count > 0 &&
                            suspects.items[0].tick <= sf_add(stretch->ticks.until, probes->margin);
    trial_free(trial);
    return suspects;
}

void suspects_free(struct suspects *suspects)
{
    for (size_t i = 0; i < suspects->count; i++) {
        free(suspects->items[i].name);
        free(suspects->items[i].value);
    }
    suspects->count = 0;
}
