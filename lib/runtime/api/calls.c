#include "runtime/api/calls.h"

#include "base/message.h"
#include "base/sized.h"
#include "host/local.h"
#include "runtime/api/accesses.h"
#include "runtime/api/events.h"
#include "runtime/api/inbox.h"
#include "runtime/api/journaling.h"
#include "runtime/api/probing.h"
#include "runtime/api/report.h"
#include "runtime/forecast/forecast.h"
#include "runtime/guard/backup.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/scout.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"

#include "contract/private.h"
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define QUANTA_PER_REFRESH 1024
#define FIRST_RELEASED_SIZE SF_SIZE_THROUGH(struct specfork_counters, forks)

/* Only the first thread that asks for a quantum touches the run, and never twice at once. */
static SF_THREAD volatile enum {
    FOREIGN,
    OWNER,
    OWNER_IN_CALL
} caller;
static atomic_bool owned;
static atomic_bool contested;

static bool claim_run(uint64_t now)
{
    if (sf_process->role == SF_ROLE_UNSTARTED) {
        SF_SAY_ONCE("specfork_quantum was called before a successful specfork_start, so quanta "
                    "are one tick; call specfork_start first");
        return false;
    }
    if (atomic_exchange(&owned, true)) {
        if (!atomic_exchange(&contested, true) && sf_process->role == SF_ROLE_BACKUP)
            sf_say("a second thread asked for a quantum, so the rest runs coupled; "
                   "ask for all quanta from one thread");
        return false;
    }
    caller = OWNER;
    sf_run_note_first_tick(now);
    return true;
}

/* Returns the length to go on with, or 0 if the call is answered with one tick and forgotten. */
__attribute__((cold)) static uint64_t check_unusual_call(uint64_t now, uint64_t wanted)
{
    if (caller == FOREIGN && !claim_run(now))
        return 0;
    if (now < sf_run->timeline.now) {
        SF_SAY_ONCE("time went backwards, from %" PRIu64 " to %" PRIu64 ", so quanta are one "
                    "tick until it is back; pass global time as `now`",
                    sf_run->timeline.now, now);
        return 0;
    }
    if (wanted == 0) {
        SF_SAY_ONCE("specfork_quantum was called with `wanted` 0 and returns 1; "
                    "ask for at least one tick");
        return 1;
    }
    if (wanted > SF_NEVER - now) {
        SF_SAY_ONCE("now + wanted overflows 2^64 at tick %" PRIu64 ", so the quantum ends at the "
                    "last tick; ask for less, or use longer ticks",
                    now);
        return sf_max(1, SF_NEVER - now);
    }
    return wanted;
}

/* A guard answers 0 when the process has changed its role, by a fork or by adopting a snapshot. */
static inline uint64_t grant(uint64_t now, uint64_t wanted)
{
    if (SF_UNLIKELY(contested))
        wanted = 1;
    uint64_t length = sf_run->counters.quanta < sf_process->coupled_until_call;
    while (length == 0) {
        if (sf_process->role == SF_ROLE_BACKUP)
            length = sf_backup_grant(now, wanted);
        else if (sf_process->role == SF_ROLE_LEADER)
            length = sf_leader_grant(now, wanted);
        else if (sf_process->role == SF_ROLE_SCOUT)
            length = sf_scout_grant(now, wanted);
        else if (sf_process->role == SF_ROLE_UNGUARDED)
            length = sf_forecast_limit(now, sf_timeline_limit(&sf_run->timeline, wanted));
        else
            length = 1;
    }
    return length;
}

__attribute__((noinline)) static uint64_t grant_with_probe(uint64_t now, uint64_t wanted)
{
    const uint64_t length = grant(now, sf_probing_begin_quantum(now, wanted));
    sf_probing_note_grant(now, length);
    return length;
}

static inline uint64_t take_quantum(uint64_t now, uint64_t wanted, uint64_t longest)
{
    if (SF_UNLIKELY(caller == FOREIGN || now < sf_run->timeline.now ||
                    wanted - 1 >= SF_NEVER - now)) {
        wanted = check_unusual_call(now, wanted);
        if (wanted == 0)
            return 1;
    }
    caller = OWNER_IN_CALL;
    if (SF_UNLIKELY(sf_inbox_filled))
        sf_inbox_drain(sf_event_handle);
    if (sf_accesses_matter)
        sf_accesses_end_turns();

    sf_run_begin_quantum(now, wanted);
    longest = sf_min(longest, wanted);
    const uint64_t length =
        SF_UNLIKELY(sf_run->options.probe) ? grant_with_probe(now, longest) : grant(now, longest);
    if (SF_UNLIKELY(sf_journal_is_kept()))
        sf_journaling_note_grant(length, longest, wanted);
    sf_run_grant(length, wanted);
    if (sf_accesses_matter)
        sf_accesses_note_grant(length);
    if (SF_UNLIKELY(sf_run->counters.quanta % QUANTA_PER_REFRESH == 0))
        sf_report_refresh();
    caller = OWNER;
    return length;
}

uint64_t specfork_quantum(uint64_t now, uint64_t wanted)
{
    return take_quantum(now, wanted, SF_NEVER);
}

void specfork_private_step(uint64_t now, uint64_t wanted, uint64_t steps)
{
    sf_run_count_unasked_steps(steps - 1);
    (void)take_quantum(now, wanted, 1);
}

void specfork_event(uint64_t when)
{
    if (sf_process->role == SF_ROLE_UNSTARTED) {
        SF_SAY_ONCE("specfork_event was called before a successful specfork_start and is ignored; "
                    "call specfork_start first");
    } else if (caller == OWNER) {
        caller = OWNER_IN_CALL;
        sf_event_handle(when);
        caller = OWNER;
    } else if (owned) {
        sf_inbox_post(when);
    } else {
        sf_event_handle(when);
    }
}

void sf_calls_defer_events(bool defers)
{
    if (caller != FOREIGN)
        caller = defers ? OWNER_IN_CALL : OWNER;
}

void sf_calls_reset(void)
{
    caller = FOREIGN;
    owned = false;
    contested = false;
}

int specfork_get_counters(struct specfork_counters *counters)
{
    if (!counters || counters->size < FIRST_RELEASED_SIZE) {
        sf_say("specfork_get_counters: set counters->size to sizeof(struct specfork_counters)");
        return -EINVAL;
    }
    struct specfork_counters current = sf_run_counters();
    current.size = sf_min(counters->size, sizeof current);
    memcpy(counters, &current, current.size);
    return 0;
}
