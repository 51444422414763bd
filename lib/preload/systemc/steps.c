#include "preload/systemc/steps.h"

#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/systemc/design.h"
#include "preload/systemc/kernel.h"

#include <dlfcn.h>
#include <string.h>

#define KEEPER_TYPE "N9tlm_utils17tlm_quantumkeeperE"
/* A keeper holds its virtual table, its next point of synchronisation, and then its local time. */
#define WORDS_TO_LOCAL_TIME 2
#define SMALLEST_PAGE 4096
#define MAX_BASES 4
#define WAITS_TO_LOOK_AT 16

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

/* NULL unless the word lies in the program or a library, and so can be read. */
static const void *read_word(const void *base, ptrdiff_t index)
{
    const void *const *const word =
        (const void *)((uintptr_t)base + (uintptr_t)index * sizeof base);
    Dl_info unused;
    return base && dladdr(word, &unused) ? *word : NULL;
}

/* By the C++ ABI, a class's type stands before its virtual table. It holds a name in word 1, and
 * the first base class in word 2, or in word 3 if there are several. */
static bool is_local_time_of_keeper(const uint64_t *delay)
{
    if ((uintptr_t)delay % SMALLEST_PAGE < WORDS_TO_LOCAL_TIME * sizeof *delay)
        return false;
    const void *type = read_word((const void *)delay[-WORDS_TO_LOCAL_TIME], -1);
    for (unsigned i = 0; i < MAX_BASES; i++) {
        const char *const name = read_word(type, 1);
        if (read_word(name, 0) && strncmp(name, KEEPER_TYPE, sizeof KEEPER_TYPE) == 0)
            return true;
        type = read_word(type, read_word(read_word(type, 2), 1) ? 2 : 3);
    }
    return false;
}

void steps_note_wait(const uint64_t *delay)
{
    struct record *const record = running();
    if (!record->has_asked && record->waits < WAITS_TO_LOOK_AT) {
        record->waits++;
        if (is_local_time_of_keeper(delay))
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
