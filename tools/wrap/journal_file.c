#include "wrap/journal_file.h"

#include "io/clock.h"
#include "io/json_text.h"
#include "io/memory.h"
#include "io/memory_file.h"

#include <stdlib.h>
#include <string.h>

const char JOURNAL_START_UP[] = "start-up";

const char *journal_activity_name(uint32_t activity)
{
    static const char *const names[SF_ACTIVITIES] = {
        "other", "decoupled", "coupled", "rollback", "checkpoint", "fork", "repeat", "exit"};
    return names[activity < SF_ACTIVITIES ? activity : SF_DOING_NOTHING];
}

bool journal_is_simulating(const struct sf_stretch *stretch)
{
    return stretch->activity == SF_DOING_DECOUPLED || stretch->activity == SF_DOING_COUPLED;
}

void journal_file_begin(struct journal_file *file, struct child *child)
{
    int fd;
    file->journal = map_new_memory_file(sizeof *file->journal, &fd);
    file->journal->layout = SF_JOURNAL_LAYOUT;
    char *const path = path_of_descriptor(fd);
    words_add(&child->settings, format_text(SF_JOURNAL_VARIABLE "=%s", path));
    free(path);
    file->began = nanoseconds_now();
}

/* It goes to a terminal too, so it has no control characters. */
static char *name_of(const struct sf_account *account)
{
    char *const name =
        format_text("%s%s%.*s", journal_activity_name(account->activity),
                    *account->reason ? ": " : "", (int)sizeof account->reason, account->reason);
    for (char *at = name; *at; at++)
        *at = (char)((unsigned char)*at < ' ' ? '?' : *at);
    json_t *const text = name_as_json(name);
    char *const valid = format_text("%s", json_string_value(text));
    json_decref(text);
    free(name);
    return valid;
}

static int by_time(const void *a, const void *b)
{
    const uint64_t first = ((const struct total *)a)->nanoseconds;
    const uint64_t second = ((const struct total *)b)->nanoseconds;
    return (first < second) - (first > second);
}

static void add_total(struct journal_file *file, struct total more)
{
    struct total *total = file->totals;
    while (total < file->totals + file->total_count && strcmp(total->name, more.name) != 0)
        total++;
    file->total_count += total == file->totals + file->total_count;
    *total =
        (struct total){more.name, total->count + more.count, total->nanoseconds + more.nanoseconds};
}

static void add_up(struct journal_file *file)
{
    const struct sf_journal *const journal = file->journal;
    add_total(file, (struct total){JOURNAL_START_UP, 1,
                                   sf_sub(journal->stretches[0].began, file->began)});
    for (size_t i = 0; i < SF_JOURNAL_ACCOUNTS; i++) {
        const struct sf_account *const account = &journal->accounts[i];
        file->names[i] = name_of(account);
        if (account->count > 0)
            add_total(file, (struct total){file->names[i], account->count, account->nanoseconds});
    }
    qsort(file->totals, file->total_count, sizeof *file->totals, by_time);
}

/* A simulator may run further than it was granted, or not as far, so only the beginnings count. */
static void drop_discarded_ticks(struct sf_stretch *stretches, size_t count)
{
    uint64_t next = SF_NEVER;
    for (size_t i = count; i-- > 0;) {
        struct sf_span *const ticks = &stretches[i].ticks;
        if (!journal_is_simulating(&stretches[i]))
            continue;
        ticks->until = next == SF_NEVER ? ticks->until : next;
        next = ticks->from = sf_min(ticks->from, ticks->until);
    }
}

bool journal_file_finish(struct journal_file *file)
{
    struct sf_journal *const journal = file->journal;
    const bool has_exited_early =
        journal->simulations > 1 && journal->open.activity == SF_DOING_EXIT;
    file->ended = has_exited_early ? journal->open.began : nanoseconds_now();
    sf_journal_close_stretch(journal, file->ended);
    if (journal->stretch_count == 0)
        return false;
    file->stretch_count = sf_min(journal->stretch_count, SF_JOURNAL_STRETCHES);
    drop_discarded_ticks(journal->stretches, file->stretch_count);
    add_up(file);
    return true;
}
