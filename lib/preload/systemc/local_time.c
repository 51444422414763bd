#include "preload/systemc/local_time.h"

#include "base/compiler.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/table.h"

static void (*original_wait)(uint64_t *, void *);
static void (*observer)(const uint64_t *delay);
static uint64_t *wait_argument;
static struct table by_timeout;

static void on_wait(uint64_t *delay, void *context)
{
    wait_argument = *delay ? delay : NULL;
    if (SF_UNLIKELY(observer))
        observer(delay);
    original_wait(delay, context);
}

void local_time_attach(void (*observe_wait)(const uint64_t *delay))
{
    observer = observe_wait;
    if (sc_kernel_has(SC_WAIT_TIME))
        SC_REPLACE(SC_WAIT_TIME, on_wait, original_wait);
}

void local_time_note_queued(struct local_time *time, const void *event)
{
    uint64_t *const argument = wait_argument;
    wait_argument = NULL;
    if (!time)
        return;
    if (!argument) {
        time->handed_over = time->variable ? *time->variable : SF_NEVER;
        return;
    }
    time->candidate = argument;
    if (SF_UNLIKELY(!time->timeout)) {
        time->timeout = event;
        table_put(&by_timeout, (uintptr_t)event, time);
    }
}

void local_time_note_destroyed(const void *event)
{
    struct local_time *const time = table_get(&by_timeout, (uintptr_t)event);
    if (!time)
        return;
    *time = (struct local_time){0};
    table_put(&by_timeout, (uintptr_t)event, NULL);
}
