#include "native/backlog.h"

#include "base/compiler.h"
#include "host/proc.h"
#include "io/memory.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

struct end {
    uint16_t port;
    uint16_t peer;
    bool has_output;
    bool has_input;
};

struct ends {
    struct end *items;
    size_t count;
};

/* Each number that we need follows a colon, or comes just before the fourth:
 *   7: 0100007F:A2C4 0100007F:1F90 01 00000010:00000000 ... */
static bool parse_end(const char *line, struct end *end)
{
    const char *colons[4];
    for (size_t i = 0; i < SF_COUNT(colons); i++) {
        line = strchr(line, ':');
        if (!line)
            return false;
        colons[i] = ++line;
    }
    *end = (struct end){htons((uint16_t)strtoul(colons[1], NULL, 16)),
                        htons((uint16_t)strtoul(colons[2], NULL, 16)),
                        strtoul(colons[3] - sizeof "00000000", NULL, 16) > 0,
                        strtoul(colons[3], NULL, 16) > 0};
    return true;
}

static void add_own_end(const char *line, void *context)
{
    struct ends *const ends = context;
    struct end end;
    if (!parse_end(line, &end) || !port_is_own(end.port) || !port_is_own(end.peer))
        return;
    ends->items = grow(ends->items, ends->count, sizeof end);
    ends->items[ends->count++] = end;
}

/* If the peer has something to read, it is the program that holds the rest back. */
static bool is_awaited(const struct ends *ends, const struct end *sender)
{
    for (const struct end *end = ends->items; end < ends->items + ends->count; end++) {
        if (end->port == sender->peer && end->peer == sender->port)
            return !end->has_input;
    }
    return false;
}

void backlog_check(void)
{
    const uint64_t changes = world->backlog_changes;
    if (!world->is_paced || !backlog_is_unchecked())
        return;
    struct ends ends = {NULL, 0};
    (void)sf_proc_read("/proc/self/net/tcp", add_own_end, &ends);
    (void)sf_proc_read("/proc/self/net/tcp6", add_own_end, &ends);
    bool has_backlog = false;
    bool is_on_its_way = false;
    for (size_t i = 0; i < ends.count; i++) {
        has_backlog |= ends.items[i].has_output;
        is_on_its_way |= ends.items[i].has_output && is_awaited(&ends, &ends.items[i]);
    }
    free(ends.items);

    world_lock(world->supervisor);
    if (!is_on_its_way && changes == world->backlog_changes && world->speaker == NOBODY) {
        /* It may have come just now. */
        tasks_stir(TOPIC_DESCRIPTORS, NOBODY, world->now);
        world->backlog_checked = changes;
        world->has_backlog = has_backlog;
        schedule();
    }
    world_unlock();
}
