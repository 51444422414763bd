#include "preload/systemc/initiators.h"

#include "preload/services/memory.h"
#include "preload/systemc/table.h"

#include <stdlib.h>

/* Stands for no process, so that the latest one need not be tested. */
static struct initiator nobody = {.is_device = true};
static struct table by_process;
static size_t count;

struct initiator *initiators;
struct initiator *initiator_latest = &nobody;
struct initiator *initiator_reporting;
uint64_t initiators_margin;
uint64_t initiators_busy_until;
uint64_t keeper_checks;

struct initiator *initiator_find(const void *process)
{
    struct initiator *const initiator = process ? table_get(&by_process, (uintptr_t)process) : NULL;
    if (initiator)
        initiator_latest = initiator;
    return initiator;
}

struct initiator *initiator_add(const void *process, const char *name)
{
    struct initiator *const initiator = preload_allocate(sizeof *initiator);
    const char *const copy = preload_copy(name);
    *initiator = (struct initiator){
        .process = process,
        .number = ++count,
        .next = initiators,
        .actions = {CAUSE_ACTION, .name = copy},
        .short_steps = {CAUSE_SHORT_STEPS, .name = copy},
    };
    table_put(&by_process, (uintptr_t)process, initiator);
    return initiator_latest = initiators = initiator;
}

void initiator_forget(const void *process)
{
    struct initiator *const initiator = table_get(&by_process, (uintptr_t)process);
    if (!initiator)
        return;
    table_put(&by_process, (uintptr_t)process, NULL);
    struct initiator **link = &initiators;
    while (*link != initiator)
        link = &(*link)->next;
    *link = initiator->next;
    initiator_latest = &nobody;
    initiator_reporting = NULL;
    free((void *)initiator_name(initiator));
    free(initiator);
}

void initiator_set_busy(struct initiator *initiator, uint64_t until)
{
    const bool shrinks = until < initiator->busy_until;
    initiator->busy_until = until;
    initiators_busy_until = shrinks ? until : sf_max(initiators_busy_until, until);
    for (const struct initiator *other = initiators; shrinks && other; other = other->next)
        initiators_busy_until = sf_max(initiators_busy_until, other->busy_until);
}
