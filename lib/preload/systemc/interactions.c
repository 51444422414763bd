#include "preload/systemc/interactions.h"

#include "contract/private.h"
#include "preload/services/start.h"
#include "preload/systemc/items.h"
#include "preload/systemc/queue_forecast.h"

uint64_t interactions_long_began = SF_NEVER;
uint64_t interactions_long_reach;
uint64_t interactions_latest = SF_NEVER;
uint64_t interactions_let_pass;

/* Not SF_NEVER, which would equal an unknown time. */
#define NO_INSTANT (SF_NEVER - 1)

static uint64_t on_time_at = NO_INSTANT;

static bool is_on_time(uint64_t when)
{
    return when == *sc_kernel_now && when >= initiators_busy_until && !preload_is_plain;
}

/* If all is watched, an instant is one event, however much happens in it. */
static bool is_news(uint64_t when)
{
    if (!preload_is_started)
        return false; /* no quantum has been granted that it could be late for */
    return !design_is_all_watched || when != on_time_at || !(is_on_time(when) || preload_is_plain);
}

static void report_as(const char *name, uint64_t when, unsigned traits)
{
    interactions_latest = *sc_kernel_now;
    on_time_at = when == *sc_kernel_now ? when : NO_INSTANT;
    specfork_private_name_events(name);
    specfork_private_report(when, traits | (is_on_time(when) ? SF_EVENT_ON_TIME : 0));
    specfork_private_name_events(NULL);
}

/* Returns its name. */
static const char *count_cause(struct cause *cause)
{
    if (cause)
        cause_note(cause);
    return cause ? cause->name : NULL;
}

/* A wrong estimate costs another rollback, as the action is then late again. */
static uint64_t estimate_time(const struct initiator *initiator)
{
    const uint64_t *const local = initiator->local_time.variable;
    if (specfork_private_is_scout() && !specfork_private_takes_estimates())
        return SPECFORK_WHEN_UNKNOWN;
    const bool has_moved = initiator->checks + keeper_checks > 0 || !initiator->pace.is_diligent;
    if (has_moved && (!local || *local == 0))
        return SPECFORK_WHEN_UNKNOWN;
    const uint64_t ahead = has_moved ? sf_sub(*local, initiator->local_at_action) : 0;
    return sf_min(sf_add(*sc_kernel_now, ahead), initiator->grant.until - 1);
}

uint64_t interactions_time_of(const struct initiator *initiator)
{
    return initiator->is_ahead ? estimate_time(initiator) : *sc_kernel_now;
}

static uint64_t time_of_action(struct initiator *initiator)
{
    if (!initiator->is_ahead && initiator->local_time.variable)
        initiator->local_at_action = *initiator->local_time.variable;
    return interactions_time_of(initiator);
}

/* What runs in the instant in which a long grant began may follow from anything in that grant. */
static uint64_t time_of_activity(void)
{
    struct initiator *const initiator = initiator_running();
    if (initiator)
        return time_of_action(initiator);
    return *sc_kernel_now == interactions_long_began ? SPECFORK_WHEN_UNKNOWN : *sc_kernel_now;
}

void interactions_note_activity(unsigned traits, struct cause *cause)
{
    const uint64_t when = time_of_activity();
    if (is_news(when))
        report_as(count_cause(cause), when, when == *sc_kernel_now ? traits : 0);
}

static void report_action(uint64_t when, struct cause *cause, const void *channel)
{
    if (preload_is_plain || !is_news(when))
        return;
    const unsigned silence = design_is_all_watched ? 0 : SF_EVENT_SILENT;
    const char *const name = count_cause(cause);
    const struct item *const written = channel ? items_find(channel) : NULL;
    report_as(written ? written->name : name, when,
              silence | (queue_note_answer() ? SF_EVENT_FORESEEN : 0));
}

void interactions_note_action(struct initiator *initiator, struct cause *cause)
{
    report_action(time_of_action(initiator), cause, NULL);
}

static uint64_t time_of_past_action(const struct initiator *initiator)
{
    return initiator->is_ahead ? SPECFORK_WHEN_UNKNOWN : *sc_kernel_now;
}

void interactions_note_past_action(struct initiator *initiator, struct cause *cause)
{
    report_action(time_of_past_action(initiator), cause, NULL);
}

void interactions_note_past_write(struct initiator *initiator, const void *channel)
{
    report_action(time_of_past_action(initiator), &initiator->actions, channel);
}

void interactions_note_call(uint64_t when, const char *name)
{
    if (!preload_is_started)
        return;
    if (!sc_kernel_owns_thread) {
        specfork_event(when);
        return;
    }
    const bool is_expected = !design_is_all_watched && queue_note_watched();
    report_as(name, when == SPECFORK_WHEN_UNKNOWN ? time_of_activity() : when,
              is_expected ? SF_EVENT_FORESEEN : 0);
}
