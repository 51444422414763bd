#include "runtime/run/journal.h"

#include "host/faults.h"
#include "host/local.h"
#include "host/survey.h"
#include "runtime/run/run.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HASH_FACTOR UINT64_C(0x100000001b3)
#define MOST_PROBES 64
#define STRETCHES_PREPARED 512

static const char UNNAMED[] = "an event";

struct sf_journal *sf_journal_state;
static const char *event_name = UNNAMED;
static SF_LOCAL uint64_t prepared_until;

void sf_journal_open(void)
{
    const char *const path = secure_getenv(SF_JOURNAL_VARIABLE);
    const long fd = path ? sf_syscall(SYS_open, path, O_RDWR | O_CLOEXEC) : -1;
    const size_t size = sizeof *sf_journal_state;
    sf_journal_state = NULL;
    if (fd < 0)
        return;
    const long memory =
        sf_syscall(SYS_lseek, fd, 0, SEEK_END) == (long)size
            ? sf_syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
            : -1;
    sf_close((int)fd);
    if (memory < 0)
        return;
    struct sf_journal *const journal = (struct sf_journal *)memory;
    if (journal->layout != SF_JOURNAL_LAYOUT || journal->simulations++ > 0) {
        sf_syscall(SYS_munmap, memory, size);
        return;
    }
    journal->ticks_per_second = sf_run->options.ticks_per_second;
    sf_survey_disregard(SF_OWN_JOURNAL,
                        (struct sf_span){(uint64_t)memory, (uint64_t)memory + size});
    sf_journal_state = journal;
}

void sf_journal_leave(void)
{
    if (sf_journal_is_kept())
        sf_syscall(SYS_munmap, sf_journal_state, sizeof *sf_journal_state);
    sf_journal_state = NULL;
    sf_survey_disregard(SF_OWN_JOURNAL, (struct sf_span){0, 0});
}

/* For a child of the simulator that ran no fork handlers. */
static bool may_write(void)
{
    if (sf_process->role != SF_ROLE_LEADER && sf_syscall(SYS_getpid) != sf_run->pid)
        sf_journal_leave();
    return sf_journal_is_kept();
}

static uint32_t find_account(enum sf_activity activity, const char *name, const char *remark)
{
    static SF_LOCAL char reason[SF_JOURNAL_REASON_SIZE];
    const size_t name_length = strnlen(name, sizeof reason - 1);
    const size_t length = name_length + strnlen(remark, sizeof reason - 1 - name_length);
    memcpy(reason, name, name_length);
    memcpy(reason + name_length, remark, length - name_length);
    uint64_t hash = activity;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)reason[i]) * HASH_FACTOR;
    for (unsigned probe = 0; probe < MOST_PROBES; probe++) {
        const uint32_t index = (uint32_t)(1 + (hash + probe) % (SF_JOURNAL_ACCOUNTS - 1));
        struct sf_account *const account = &sf_journal_state->accounts[index];
        if (account->activity == SF_DOING_NOTHING) {
            memcpy(account->reason, reason, length);
            account->activity = activity;
        }
        if (account->activity == activity && account->reason[length] == '\0' &&
            memcmp(account->reason, reason, length) == 0)
            return index;
    }
    return 0;
}

/* A fault in the journal would cost the next checkpoint a search. */
static void prepare_stretches(const struct sf_journal *journal)
{
    const uint64_t next = journal->stretch_count;
    if (sf_process->role != SF_ROLE_LEADER || next < prepared_until ||
        next + STRETCHES_PREPARED > SF_JOURNAL_STRETCHES)
        return;
    sf_faults_prepare(&journal->stretches[next], STRETCHES_PREPARED * sizeof(struct sf_stretch));
    prepared_until = next + STRETCHES_PREPARED;
}

/* `name` is NULL unless events may replace it. */
static bool begin_stretch(enum sf_activity activity, const char *reason, const char *name,
                          struct sf_span ticks)
{
    if (!may_write())
        return false;
    struct sf_journal *const journal = sf_journal_state;
    const uint64_t time = sf_clock_ns();
    prepare_stretches(journal);
    sf_journal_close_stretch(journal, time);
    journal->open = (struct sf_stretch){time, ticks, 0, activity,
                                        find_account(activity, name ? name : "", reason)};
    journal->open_reason = reason;
    journal->is_named_by_events = name != NULL;
    journal->leading_event = NULL;
    journal->votes = 0;
    journal->repeats_until = 0;
    return true;
}

static bool goes_on(enum sf_activity activity, const char *reason)
{
    return sf_journal_state->open.activity == activity && sf_journal_state->open_reason == reason;
}

static bool is_rolling_back(void)
{
    return sf_run->timeline.now < sf_journal_state->repeats_until;
}

static struct sf_span here(void)
{
    return (struct sf_span){sf_run->timeline.now, sf_run->timeline.now};
}

void sf_journal_note(enum sf_activity activity, const char *reason)
{
    if (sf_journal_is_kept() && !is_rolling_back() && !goes_on(activity, reason))
        (void)begin_stretch(activity, reason, NULL, here());
}

static void add_grant(struct sf_span ticks, enum sf_activity activity, const char *reason,
                      const char *name)
{
    if (!sf_journal_is_kept() || is_rolling_back() ||
        (!goes_on(activity, reason) && !begin_stretch(activity, reason, name, ticks)))
        return;
    sf_journal_state->open.ticks.until = ticks.until;
    sf_journal_state->open.quanta++;
}

void sf_journal_note_grant(struct sf_span ticks, enum sf_activity activity, const char *reason)
{
    add_grant(ticks, activity, reason, NULL);
}

void sf_journal_note_step(struct sf_span ticks, const char *otherwise, const char *remark)
{
    add_grant(ticks, SF_DOING_COUPLED, remark, otherwise);
}

void sf_journal_name_events(const char *name)
{
    event_name = name ? name : UNNAMED;
}

void sf_journal_note_event(void)
{
    struct sf_journal *const journal = sf_journal_state;
    if (!journal || !journal->is_named_by_events ||
        (event_name == UNNAMED && journal->leading_event))
        return;
    if (event_name != journal->leading_event && journal->votes > 0) {
        journal->votes--;
        return;
    }
    if (event_name != journal->leading_event)
        journal->open.account = find_account(SF_DOING_COUPLED, event_name, journal->open_reason);
    journal->leading_event = event_name;
    journal->votes += event_name != UNNAMED;
}

void sf_journal_note_rollback(struct sf_span window)
{
    if (sf_journal_is_kept() && begin_stretch(SF_DOING_ROLLBACK, event_name, NULL, window))
        sf_journal_state->repeats_until = window.from;
}

void sf_journal_end_rollback(void)
{
    if (sf_journal_is_kept())
        sf_journal_state->repeats_until = 0;
}

void sf_journal_close(void)
{
    if (sf_journal_is_kept())
        (void)begin_stretch(SF_DOING_EXIT, "", NULL, here());
}
