#include "runtime/api/journaling.h"

#include "contract/private.h"
#include "runtime/guard/fallback.h"
#include "runtime/guard/strategy.h"
#include "runtime/guard/supervisor.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"

/* A backup that has a leader only repeats what that has written down. */
static bool is_ahead(void)
{
    return sf_process->role != SF_ROLE_SCOUT &&
           (sf_process->role != SF_ROLE_BACKUP || sf_supervisor->state == SF_NO_LEADER);
}

static const char *describe_guard(void)
{
    if (sf_process->role == SF_ROLE_UNGUARDED)
        return "mode off";
    if (sf_strategy->scouts)
        return "with a scout";
    return sf_strategy->guard == SF_LOCKSTEP ? "in lock-step" : "";
}

/* Why the quantum would be one tick whatever events came, or NULL. */
static const char *find_compulsion(uint64_t wanted)
{
    if (sf_process->role == SF_ROLE_COUPLED)
        return sf_run->options.mode == SF_COUPLED ? "mode coupled" : "no speculation on this host";
    const char *const fallback = sf_fallback_in_progress();
    if (fallback)
        return fallback;
    return wanted == 1 && sf_timeline_limit(&sf_run->timeline, 2) > 1 ? "one tick was asked for"
                                                                      : NULL;
}

static const char *describe_eventless(uint64_t longest)
{
    if (sf_timeline_limit(&sf_run->timeline, 2) == 1)
        return "a cut";
    return longest == 1 ? "single steps" : "a forecast";
}

void sf_journaling_note_grant(uint64_t length, uint64_t longest, uint64_t wanted)
{
    if (!is_ahead())
        return;
    const struct sf_span ticks = {sf_run->timeline.now, sf_add(sf_run->timeline.now, length)};
    const char *const compulsion = length > 1 ? NULL : find_compulsion(wanted);
    const bool is_planned = sf_run->counters.quanta < sf_process->coupled_until_call;
    if (is_planned || (compulsion && sf_process->role == SF_ROLE_BACKUP))
        sf_journal_end_rollback();
    if (length > 1)
        sf_journal_note_grant(ticks, SF_DOING_DECOUPLED, describe_guard());
    else if (compulsion)
        sf_journal_note_grant(ticks, SF_DOING_COUPLED, compulsion);
    else if (is_planned)
        sf_journal_note_step(ticks, "no event", " (mode auto found that faster)");
    else
        sf_journal_note_step(ticks, describe_eventless(longest), "");
}

void sf_journaling_note_event(void)
{
    if (is_ahead())
        sf_journal_note_event();
}

void specfork_private_name_events(const char *name)
{
    sf_journal_name_events(name);
}
