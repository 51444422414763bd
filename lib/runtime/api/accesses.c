#include "runtime/api/accesses.h"

#include "base/message.h"
#include "contract/private.h"
#include "runtime/api/events.h"
#include "runtime/forecast/hints.h"
#include "runtime/guard/rewind.h"
#include "runtime/logic/footprint.h"
#include "runtime/logic/leases.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"

#include <errno.h>
#include <specfork-memory.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_CORES 1024
/* Lingering takes this part of what a rollback costs. */
#define WAITS_PER_ROLLBACK 16
/* The end of a lease costs a rollback. Where that happens more often, they are harder to get. */
#define TURNS_TO_LEASE 16
#define GRANTS_PER_ENDED_LEASE 4096
#define MOST_DOUBLINGS 32

static const char CONFLICT[] = "cores met in memory";

struct core {
    struct specfork_core filter; /* first, so that a filter is its core */
    struct core *next;
    struct sf_span turn;
    bool is_in_turn;
    bool is_filtering;
    uint64_t cleared_at;
    struct sf_leases leases;
    struct sf_footprint footprint; /* of its latest turn, and of the steps since */
};

bool sf_accesses_matter;
static struct core *cores;
static size_t core_count;
static struct sf_span grant;
static bool is_long;
static uint64_t ended_leases;
static SF_THREAD struct core *latest_of_thread;

/* Through the C library, so that a leader's mapping is adopted or undone. */
static struct core *map_core(void)
{
    struct core *const core = mmap(NULL, sizeof *core, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (core == MAP_FAILED) {
        sf_say("specfork_core_create: cannot reserve 7 MiB of address space; raise the limit "
               "(ulimit -v)");
        return NULL;
    }
    (void)madvise(core, sizeof *core, MADV_NOHUGEPAGE);
    return core;
}

struct specfork_core *specfork_core_create(void)
{
    if (core_count == MAX_CORES) {
        SF_SAY_ONCE("specfork_core_create: there are %d cores already; make one for each core, "
                    "and keep it",
                    MAX_CORES);
        return NULL;
    }
    const int saved_errno = errno;
    struct core *const core = map_core();
    errno = saved_errno;
    if (!core)
        return NULL;
    struct core **end = &cores;
    while (*end)
        end = &(*end)->next;
    *end = core;
    core->leases.held = core->filter.own_pages;
    if (++core_count == 2) {
        sf_accesses_matter = true;
        grant = (struct sf_span){sf_run->timeline.now, sf_run->timeline.reach};
        is_long = grant.until - grant.from > 1;
    }
    return &core->filter;
}

static void stop_filtering(struct core *core)
{
    const struct sf_footprint *const footprint = &core->footprint;
    if (!core->is_filtering)
        return;
    core->is_filtering = false;
    if (footprint->line_count > SF_COUNT(core->filter.known)) {
        memset(core->filter.known, 0, sizeof core->filter.known);
        return;
    }
    for (uint32_t i = 0; i < footprint->line_count; i++)
        core->filter.known[footprint->lines[i].number % SF_COUNT(core->filter.known)] =
            (struct specfork_known_line){0};
}

static void forget(struct core *core)
{
    sf_footprint_clear(&core->footprint);
    core->cleared_at = grant.from;
}

static struct specfork_known_line *known_of(struct core *core, uint64_t number)
{
    return &core->filter.known[number % SF_COUNT(core->filter.known)];
}

/* A line is in the filter only while the footprint has it, so the filter can point at it. Returns
 * false if there is no room. */
static inline bool touch_known(struct core *core, struct specfork_known_line *known,
                               struct sf_touch touch)
{
    const uint64_t bytes = sf_touch_bytes(touch);
    if (SF_UNLIKELY((bytes & ~(touch.is_write ? known->written : known->touched)) == 0))
        return true;
    if (SF_UNLIKELY(!sf_footprint_has_room(&core->footprint)))
        return false;
    known->touched |= bytes;
    known->written |= touch.is_write ? bytes : 0;
    sf_footprint_touch(&core->footprint, (struct sf_line *)(uintptr_t)known->reserved, touch);
    return true;
}

static void note_in_turn(struct core *core, uint64_t number, struct sf_touch touch)
{
    const struct sf_line *const line = sf_footprint_line(&core->footprint, number);
    struct specfork_known_line *const known = known_of(core, number);
    if (line)
        *known = (struct specfork_known_line){number * SF_LINE_SIZE, line->touched, line->written,
                                              (uintptr_t)line};
    if (!line || !touch_known(core, known, touch))
        sf_footprint_fill(&core->footprint, touch.when);
}

static void report_conflict(uint64_t when)
{
    sf_run_count_conflict();
    sf_journal_name_events(CONFLICT);
    sf_event_handle(when);
    sf_journal_name_events(NULL);
}

/* The order was right, but is worth knowing of. The bytes change hands, so that a core which goes
 * on spinning meets nobody. */
static bool take_over(struct core *other, uint64_t number, struct sf_touch touch)
{
    struct sf_line *const line = sf_footprint_find(&other->footprint, number);
    const uint64_t bytes = line ? sf_line_clash(line, touch) : 0;
    if (!bytes)
        return false;
    line->written &= ~bytes;
    line->touched &= touch.is_write ? ~bytes : UINT64_MAX;
    return true;
}

static bool clashes(struct core *other, uint64_t number, struct sf_touch touch)
{
    const struct sf_line *const line = sf_footprint_find(&other->footprint, number);
    return other->footprint.is_full || (line && sf_line_clash(line, touch));
}

void specfork_private_linger(void)
{
    const uint64_t now = sf_run->timeline.now;
    const uint64_t wait = sf_min(sf_run->quantum, sf_rollback_price() / WAITS_PER_ROLLBACK);
    if (!sf_run->is_plain)
        sf_run_couple((struct sf_span){now, sf_add(now, wait)});
}

static void meet_in_step(void)
{
    sf_run_count_conflict();
    sf_journal_name_events(CONFLICT);
    specfork_private_report(grant.from, SF_EVENT_ON_TIME);
    sf_journal_name_events(NULL);
    specfork_private_linger();
}

/* Whether its holder is ahead is not known, but the timeline tells if anybody is. */
static void end_lease_in_step(void)
{
    ended_leases++;
    report_conflict(grant.from);
}

static void note_in_step(struct core *core, uint64_t number, struct sf_touch touch)
{
    bool has_met = false;
    for (struct core *other = cores; other; other = other->next) {
        if (other == core)
            continue;
        if (SF_UNLIKELY(sf_leases_intrude(&other->leases, number * SF_LINE_SIZE)))
            end_lease_in_step();
        if (other->turn.until <= grant.from)
            has_met |= take_over(other, number, touch);
        else if (clashes(other, number, touch))
            report_conflict(grant.from);
    }
    if (has_met)
        meet_in_step();
    struct sf_line *const line = sf_footprint_line(&core->footprint, number);
    if (line) {
        line->touched |= sf_touch_bytes(touch);
        line->written |= touch.is_write ? sf_touch_bytes(touch) : 0;
    }
}

static void begin_step(struct core *core)
{
    core->turn.until = sf_min(core->turn.until, grant.from);
    if (grant.from - core->cleared_at > sf_mul(2, sf_run->quantum) || core->footprint.is_full)
        forget(core);
}

static void begin_turn(struct core *core)
{
    if (!core->is_in_turn) {
        forget(core);
        core->turn = grant;
    }
    core->is_in_turn = core->is_filtering = true;
    latest_of_thread = core;
}

static void note_too_much(struct core *core, uint64_t when)
{
    if (is_long) {
        sf_footprint_fill(&core->footprint, when);
        return;
    }
    for (struct core *other = cores; other; other = other->next) {
        if (other != core && sf_leases_end_all(&other->leases))
            end_lease_in_step();
        if (other->turn.until > grant.from)
            report_conflict(grant.from);
    }
    meet_in_step();
}

__attribute__((noinline)) static void note_access(struct core *core, uint64_t address,
                                                  uint64_t size, uint64_t when, bool is_write)
{
    const enum sf_role role = sf_process->role;
    if (!sf_accesses_matter || role == SF_ROLE_UNSTARTED || role == SF_ROLE_COUPLED)
        return;
    (is_long ? begin_turn : begin_step)(core);
    if (size / SF_LINE_SIZE >= SF_MAX_LINES) {
        note_too_much(core, when);
        return;
    }
    while (size > 0) {
        const uint8_t offset = address % SF_LINE_SIZE;
        const struct sf_touch touch = {when, 0, offset,
                                       (uint8_t)sf_min(size, SF_LINE_SIZE - offset), is_write};
        (is_long ? note_in_turn : note_in_step)(core, address / SF_LINE_SIZE, touch);
        address += touch.size;
        size -= touch.size;
    }
}

/* Most calls are for another word of a line that is known. */
static inline void note_quickly(struct core *core, uint64_t address, uint64_t size, uint64_t when,
                                bool is_write)
{
    struct specfork_known_line *const known = known_of(core, address / SF_LINE_SIZE);
    const uint64_t offset = address - known->address;
    if (size - 1 >= SF_LINE_SIZE || offset > SF_LINE_SIZE - size || !known->reserved ||
        !touch_known(core, known,
                     (struct sf_touch){when, 0, (uint8_t)offset, (uint8_t)size, is_write}))
        note_access(core, address, size, when, is_write);
}

void specfork_access(struct specfork_core *core, uint64_t address, uint64_t size, uint64_t when,
                     int is_write)
{
    if (is_write)
        note_quickly((struct core *)core, address, size, when, true);
    else
        note_quickly((struct core *)core, address, size, when, false);
}

struct conflict {
    bool is_found;
    uint64_t when;
};

/* Outside `turn`, a cut would not part the accesses. */
static void note_conflict(struct conflict *first, uint64_t when, struct sf_span turn)
{
    first->is_found = true;
    if (when != SF_NEVER)
        first->when = sf_min(first->when, sf_min(sf_max(when, turn.from), turn.until - 1));
}

static void compare_turns(const struct core *core, struct core *other, struct conflict *first)
{
    const struct sf_span common = {sf_max(core->turn.from, other->turn.from),
                                   sf_min(core->turn.until, other->turn.until)};
    uint64_t when;
    if (common.from < common.until &&
        sf_footprints_clash(&core->footprint, &other->footprint, &when))
        note_conflict(first, when, common);
}

static void compare_with_leases(const struct core *core, struct core *other, struct conflict *first)
{
    const struct sf_footprint *const footprint = &core->footprint;
    for (const struct sf_line *line = footprint->lines;
         line < footprint->lines + footprint->line_count; line++) {
        if (sf_leases_intrude(&other->leases, line->number * SF_LINE_SIZE))
            note_conflict(first, sf_footprint_first_touch(footprint, line), core->turn);
    }
    if (footprint->is_full && sf_leases_end_all(&other->leases))
        note_conflict(first, footprint->full_at, core->turn);
}

/* Leases end at other ticks in a run from hints, which has no cuts there. */
static void claim_leases(struct core *core)
{
    if (sf_process->role == SF_ROLE_UNGUARDED || *sf_run->options.hints)
        return;
    for (const struct core *other = cores; other; other = other->next) {
        if (other->turn.until > core->turn.until)
            return;
    }
    const uint64_t doublings = sf_sub(ended_leases, sf_run->long_grants / GRANTS_PER_ENDED_LEASE);
    const uint64_t patience = (uint64_t)TURNS_TO_LEASE << sf_min(doublings, MOST_DOUBLINGS);
    core->leases.turns++;
    for (uint32_t i = 0; i < core->footprint.line_count; i++)
        sf_leases_claim(&core->leases, core->footprint.lines[i].number * SF_LINE_SIZE, patience);
}

/* What follows the first conflict may be on a wrong path. */
void sf_accesses_end_turns(void)
{
    if (!is_long)
        return;
    struct conflict first = {false, SF_NEVER};
    for (struct core *core = cores; core; core = core->next) {
        for (struct core *other = cores; other && core->is_in_turn; other = other->next) {
            if (other != core)
                compare_with_leases(core, other, &first);
        }
    }
    for (struct core *core = cores; core; core = core->next) {
        if (!core->is_in_turn)
            continue;
        stop_filtering(core);
        for (struct core *other = cores; other; other = other->next) {
            if (!other->is_in_turn)
                compare_turns(core, other, &first);
        }
        core->is_in_turn = false;
        claim_leases(core);
    }
    if (first.is_found)
        report_conflict(first.when);
}

/* A conflict shows only if no cut parts it, whatever that cut was made for. So a run from hints
 * needs the beginning of every quantum. */
void sf_accesses_note_grant(uint64_t length)
{
    const uint64_t now = sf_run->timeline.now;
    if (sf_process->role != SF_ROLE_COUPLED)
        sf_hints_record((struct sf_span){is_long ? now : sf_min(grant.from, now), now + 1});
    grant = (struct sf_span){now, sf_add(now, length)};
    is_long = length > 1;
}

void specfork_private_resume_turn(uint64_t now, uint64_t until)
{
    sf_accesses_end_turns();
    grant = (struct sf_span){now, sf_max(until, now + 1)};
    is_long = until > now;
}

void specfork_private_leave_turn(void)
{
    if (latest_of_thread)
        stop_filtering(latest_of_thread);
    latest_of_thread = NULL;
}
