#include "preload/systemc/time_reads.h"

#include "contract/denylist_format.h"
#include "preload/patch/lookup.h"
#include "preload/patch/sum.h"
#include "preload/services/memory.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/roles.h"

#include <string.h>

#define CHECK_SLOTS 256
/* Paths through a bus differ in their latency. An addend that varies more is no delay. */
#define MOST_OFFSETS 4
/* A frequent sum that is not yet proven is let into long grants for the first of so many uses. */
#define USES_PER_TRIAL 65536
#define USES_ON_TRIAL 64
#define STEPS_OF_POLL 4

/* A place in the code that reads the time. */
struct site {
    enum {
        SITE_CHECK,
        SITE_HARMLESS,
        SITE_KEEPERS_SUM,
        SITE_SUM,
        SITE_OTHER
    } kind;
    bool is_denied;
    struct sum sum;
    struct cause cause;
    /* What steps have shown: by how much the addend exceeds the local time, and its largest value.
     */
    uint64_t offsets[MOST_OFFSETS];
    size_t offset_count; /* beyond MOST_OFFSETS, none is trusted */
    uint64_t largest_addend;
    bool is_proven; /* the addend has grown with the local time */
    bool has_passed_for_reset;
    uint64_t used_at;
    uint64_t frequent_uses;
    /* Code that runs in each step may run after each instruction, or only after each slice. */
    const struct initiator *user;
    unsigned step;
    unsigned steps_in_a_row;
    uint64_t grant;
    unsigned uses_in_grant;
    bool runs_in_quanta;
    struct site *next_poll;
};

/* Shared with time_thunk.S. The return addresses of checks, by their lowest byte. */
uintptr_t time_check_sites[CHECK_SLOTS];
void time_enter(void);
const uint64_t *time_read(const struct kept_registers *registers, uintptr_t return_address);

static const uint64_t *(*original_time_stamp)(void);
static struct table sites;
static struct site *polls;
static struct symbol_list denied_functions;

static void make_check(struct site *site)
{
    site->kind = SITE_CHECK;
    time_check_sites[site->cause.code % CHECK_SLOTS] = site->cause.code;
}

__attribute__((cold)) static struct site *add_site(uintptr_t address)
{
    struct site *const site = preload_allocate(sizeof *site);
    site->cause = cause_of_time_read(address);
    site->is_denied = symbol_list_holds(&denied_functions, address);
    site->sum = sum_after_call(address);
    site->kind = site->sum.is_sum ? SITE_SUM : SITE_OTHER;
    if (symbol_list_holds(&roles[ROLE_CHECK], address))
        make_check(site);
    else if (symbol_list_holds(&roles[ROLE_CURRENT_TIME], address))
        site->kind = SITE_KEEPERS_SUM;
    else if (symbol_list_holds(&roles[ROLE_KEEPER], address))
        site->kind = SITE_HARMLESS;
    table_put(&sites, address, site);
    return site;
}

static bool knows_offset(const struct site *site, uint64_t offset)
{
    for (size_t i = 0; i < site->offset_count && site->offset_count <= MOST_OFFSETS; i++) {
        if (site->offsets[i] == offset)
            return true;
    }
    return false;
}

/* Returns whether the same sum may pass in a long grant. */
static bool learn_sum(struct site *site, const struct initiator *initiator, uint64_t addend)
{
    const uint64_t *const local = initiator->local_time.variable;
    if (!local || site->offset_count > MOST_OFFSETS)
        return false;
    site->largest_addend = sf_max(site->largest_addend, addend);
    if (knows_offset(site, addend - *local))
        return true;
    if (site->offset_count++ < MOST_OFFSETS)
        site->offsets[site->offset_count - 1] = addend - *local;
    return false;
}

static bool is_poll(const struct site *site)
{
    return site->steps_in_a_row >= STEPS_OF_POLL && !site->runs_in_quanta;
}

static void count_use(struct site *site, const struct initiator *initiator)
{
    if (initiator->is_ahead) {
        site->uses_in_grant = site->grant == initiator->grant.from ? site->uses_in_grant + 1 : 1;
        site->grant = initiator->grant.from;
        site->runs_in_quanta |= site->uses_in_grant >= STEPS_OF_POLL;
    } else if (site->steps_in_a_row < STEPS_OF_POLL && initiator->pace.has_checks) {
        if (site->user != initiator || initiator->steps - site->step > 1)
            site->steps_in_a_row = 0;
        site->steps_in_a_row += initiator->steps != site->step;
        site->user = initiator;
        site->step = initiator->steps;
        if (site->steps_in_a_row == STEPS_OF_POLL) {
            site->next_poll = polls;
            polls = site;
        }
    } else if (site->user == initiator) {
        site->step = initiator->steps;
    }
}

/* What is not proven is reported in steps, which keeps a frequent one coupled but for its trials.
 */
static bool may_pass(struct site *site, const struct initiator *initiator)
{
    const bool is_frequent = *sc_kernel_now - site->used_at < initiator->quantum / 4;
    site->used_at = *sc_kernel_now;
    if (site->is_proven && !is_poll(site))
        return true;
    return is_frequent && (site->frequent_uses++ - STEPS_OF_POLL) % USES_PER_TRIAL < USES_ON_TRIAL;
}

/* A constant addend, as of a deadline, may match by chance, but is never larger than before. */
static bool adds_local_time(struct site *site, const struct initiator *initiator, uint64_t addend)
{
    const uint64_t *const local = initiator->local_time.variable;
    if (!local || *local == 0 || !knows_offset(site, addend - *local))
        return false;
    site->is_proven |= addend > site->largest_addend;
    return site->is_proven;
}

static bool is_harmless_sum(struct site *site, struct initiator *initiator, uint64_t addend)
{
    if (initiator->is_ahead)
        return adds_local_time(site, initiator, addend);
    if (site->sum.is_compared) {
        initiator->last_comparison = site;
        initiator->last_addend = addend;
    }
    return learn_sum(site, initiator, addend) && may_pass(site, initiator);
}

/* A read in a step is reported too, so that forecasts and hints know of it. That is put off, as it
 * may yet turn out to come before the grant; and in a long grant, before the first step is over. */
static void note_stale_read(struct site *site, struct initiator *initiator)
{
    const bool may_be_in_time = initiator->checks + keeper_checks == 0;
    if (site->is_denied)
        return;
    if (!design_is_all_watched)
        interactions_let_pass += initiator->is_ahead && !may_be_in_time;
    else if (may_be_in_time)
        initiator->time_read = &site->cause;
    else
        interactions_note_action(initiator, &site->cause);
}

/* A keeper adds its grant to the time. In a step that is 0, as is the local time, so what passed
 * for a reset there may turn out to be a look at the time after each slice. */
static bool is_reset(struct site *site, struct initiator *initiator, uint64_t addend)
{
    if (addend == initiator->shown)
        return site->has_passed_for_reset = true;
    if (site->has_passed_for_reset && addend == 0 && initiator->is_ahead && design_is_all_watched)
        interactions_note_past_action(initiator, &site->cause);
    return false;
}

static void note_read(struct site *site, const struct kept_registers *registers)
{
    struct initiator *const initiator = initiator_running();
    if (!initiator)
        return;
    const bool follows_grant = initiator->has_just_asked;
    initiator->has_just_asked = false;
    if (site->kind == SITE_SUM) {
        const uint64_t addend = sum_addend(&site->sum, registers);
        if (follows_grant && !site->sum.is_compared && is_reset(site, initiator, addend))
            return;
        count_use(site, initiator);
        if (is_harmless_sum(site, initiator, addend))
            return;
    } else if (site->kind == SITE_KEEPERS_SUM) {
        site->is_proven = true;
        count_use(site, initiator);
        if (initiator->is_ahead || may_pass(site, initiator))
            return;
    }
    if (site->kind != SITE_HARMLESS)
        note_stale_read(site, initiator);
}

const uint64_t *time_read(const struct kept_registers *registers, uintptr_t return_address)
{
    if (SF_UNLIKELY(!sc_kernel_owns_thread))
        return original_time_stamp();
    static struct site *latest;
    struct site *site = latest;
    if (!site || site->cause.code != return_address) {
        site = table_get(&sites, return_address);
        latest = site = site ? site : add_site(return_address);
    }
    if (site->kind == SITE_CHECK)
        keeper_checks++;
    else
        note_read(site, registers);
    return sc_kernel_now;
}

void time_reads_note_step(struct initiator *initiator, uint64_t step)
{
    struct site *const site = initiator->last_comparison;
    initiator->last_comparison = NULL;
    if (initiator->last_addend != step || initiator->checks > 0)
        return;
    make_check(site);
    initiator->checks = 1;
}

void time_reads_note_quantum(struct initiator *initiator)
{
    for (struct site *site = polls; site; site = site->next_poll) {
        if (site->kind != SITE_CHECK && is_poll(site) && site->user == initiator &&
            initiator->steps - site->step <= 1 && design_is_all_watched && !site->is_denied)
            interactions_note_past_action(initiator, &site->cause);
    }
}

static void deny_if_listed(const struct symbol *symbol, void *context)
{
    (void)context;
    char name[FINDINGS_NAME_SIZE] = DENYLIST_TIME_READ;
    if (!symbol->is_function)
        return;
    lookup_plain_name(symbol, name + strlen(name), sizeof name - strlen(name));
    if (denylist_denies_time_read(name))
        symbol_list_add(&denied_functions, *symbol);
}

static bool find_denied(const struct object *object, void *context)
{
    object_visit_symbols(object, deny_if_listed, context);
    return false;
}

void time_reads_attach(void)
{
    if (denylist_has_time_reads())
        objects_visit(find_denied, NULL);
    SC_REPLACE(SC_TIME_STAMP, time_enter, original_time_stamp);
}
