#include "preload/systemc/steps.h"

#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/systemc/design.h"
#include "preload/systemc/keeper.h"
#include "preload/systemc/kernel.h"

static struct record {
    const char *name;
    struct sf_steps steps;
    bool has_asked;
    struct sf_span grant; /* empty once the process has run on it */
    uint64_t quantum;
    unsigned waits;
    const uint64_t *local_time; /* of a keeper that has not asked */
    struct sf_step_sum own_steps;
    struct record *next;
} * newest;
static struct table records;

static struct record *running(void)
{
    static struct record no_process;
    const void *const process = sc_kernel_now ? sc_kernel_current_process() : NULL;
    struct record *record = process ? table_get(&records, (uintptr_t)process) : &no_process;
    if (!record) {
        record = preload_allocate(sizeof *record);
        *record = (struct record){preload_copy(design_name_of(process)), .next = newest};
        newest = record;
        table_put(&records, (uintptr_t)process, record);
    }
    return record;
}

void steps_note_grant(struct sf_span grant, uint64_t quantum)
{
    struct record *const record = running();
    record->has_asked = true;
    record->grant = grant;
    record->quantum = quantum;
}

void steps_note_wake_up(uint64_t due)
{
    struct record *const record = running();
    const struct sf_span grant = record->grant;
    if (grant.from < grant.until)
        sf_steps_note(&record->steps, grant.until - grant.from, due - grant.from, record->quantum);
    record->grant.until = 0;
}

void steps_note_wait(const uint64_t *delay)
{
    struct record *const record = running();
    if (!record->has_asked && record->waits < KEEPER_WAITS_TO_LOOK_AT) {
        record->waits++;
        if (keeper_owns(delay))
            record->local_time = delay;
    }
    if (delay == record->local_time) {
        record->own_steps.count++;
        record->own_steps.ticks = sf_add(record->own_steps.ticks, *delay);
    }
}

void steps_report(struct findings *findings)
{
    for (const struct record *record = newest; record; record = record->next) {
        struct design_entry *const entry =
            record->has_asked || record->local_time
                ? status_add_entry(findings, ENTRY_PROCESS, record->name)
                : NULL;
        if (!entry)
            continue;
        entry->has_own_quantum = !record->has_asked;
        entry->steps =
            record->has_asked ? record->steps : (struct sf_steps){.on_short = record->own_steps};
    }
}
