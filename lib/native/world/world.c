#include "native/world/world.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct world *world;

uint64_t real_clock(clockid_t clock)
{
    struct timespec time = {0, 0};
    sf_syscall(SYS_clock_gettime, clock, &time);
    return sf_timespec_ns(time);
}

void world_note(const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (int i = 0; i < world->note_count; i++) {
        if (strcmp(world->notes[i], text) == 0)
            return;
    }
    if (world->note_count < MAX_NOTES)
        memcpy(world->notes[world->note_count++], text, sizeof text);
}

void world_fail(const char *format, ...)
{
    if (world->has_failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(world->failure, sizeof world->failure, format, arguments);
    va_end(arguments);
    world->has_failed = true;
}

void world_record(const struct record *record)
{
    if (world->records_written - world->records_read == MAX_RECORDS)
        world->records_lost++;
    else
        world->records[world->records_written++ % MAX_RECORDS] = *record;
}

void world_record_span(enum record_kind kind, const struct task *task, uint64_t from)
{
    if (world->is_traced && (task->now > from || kind == RECORD_OUTSIDE_TIME))
        world_record(&(struct record){kind, task_pid(task), task->tid, from, .until = task->now});
}
