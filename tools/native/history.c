#include "native/history.h"

#include <stdlib.h>

struct history history;

static void keep(const struct record *record)
{
    static size_t room;
    if (history.count == room && room < MAX_HISTORY) {
        const size_t wanted = sf_min(MAX_HISTORY, 2 * room + 1024);
        struct record *const records = reallocarray(history.records, wanted, sizeof *records);
        history.records = records ? records : history.records;
        room = records ? wanted : room;
    }
    if (history.count < room)
        history.records[history.count++] = *record;
    else
        history.is_cut = true;
}

void history_collect(void)
{
    for (; world->records_read < world->records_written; world->records_read++) {
        const struct record *const record = &world->records[world->records_read % MAX_RECORDS];
        keep(record);
        if (record->kind != RECORD_THREAD)
            continue;
        history.threads++;
        history.busy += record->busy;
        history.queued += record->queued;
    }
    history.is_cut |= world->records_lost > 0;
}
