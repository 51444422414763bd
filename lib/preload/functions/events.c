#include "preload/functions/events.h"

#include "contract/private.h"
#include "preload/functions/doubts.h"
#include "preload/functions/loop.h"
#include "preload/rehearsal/rounds.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"

#include <stdio.h>

/* By chance, an event would lie at a seam several times less often than once in this many steps. */
#define STEPS_PER_SEAM 32
#define CALLS_PER_EVENT 8
#define TOO_OFTEN "'%s' is called nearly all the time; "

void (*events_elsewhere)(uint64_t when, const char *name);
SF_THREAD bool events_are_outside;

static struct {
    uint64_t all;
    uint64_t at_seams;
    bool has_searched;
    uintptr_t round;        /* code that runs only at seams */
    const char *usual_name; /* by a majority vote */
    uint64_t votes;
    const struct function *usual_function;
} seen;

static const char *describe_cause(void)
{
    static char text[1024];
    const struct function *const function = seen.usual_function;
    if (seen.all < loop.calls / CALLS_PER_EVENT)
        return NULL;
    const char *const name = seen.usual_name;
    const struct signature *const signature = function ? &function->subject.signature : NULL;
    if (!signature || function->subject.name != name)
        (void)snprintf(text, sizeof text, "'%s' made an event in many of the calls", name);
    else if (!signature->is_whole)
        (void)snprintf(text, sizeof text,
                       TOO_OFTEN "if its argument N is a level, use --change %s:N "
                                 "in place of --event",
                       name, name);
    else if (signature->count > 0 &&
             signature->arguments[signature->count - 1].kind == TYPE_INTEGER)
        (void)snprintf(text, sizeof text,
                       TOO_OFTEN "if it sets a level, use --change %s:%u in place "
                                 "of --event",
                       name, name, signature->count);
    else
        (void)snprintf(text, sizeof text,
                       TOO_OFTEN "name what it changes with --change, in place "
                                 "of --event",
                       name);
    return text;
}

/* A round timer fires at the seams too. Only the code tells it from a loop that looks no more
 * often. */
static void check_for_rounds(void)
{
    const struct manner *const manner = loop.manner;
    const uint64_t steps = loop.quantum / manner->step;
    if (loop.granted > 1 || loop.now < loop.quantum / 2 || steps < STEPS_PER_SEAM ||
        !rounds_is_at_seam(manner, loop.rest, loop.calls_in_quantum) ||
        ++seen.at_seams * sf_max(2, steps / STEPS_PER_SEAM) <= seen.all)
        return;
    if (!seen.has_searched && specfork_private_leave_speculation()) {
        seen.has_searched = true;
        if (!director_find_round(&loop.function->subject, manner, &seen.round))
            return;
    }
    if (seen.round)
        doubts_refuse_round(loop.function, loop.quantum, seen.round);
}

static void report(uint64_t when, const char *name)
{
    loop_start(1);
    specfork_private_name_events(name);
    /* The simulator's clock may have begun elsewhere or skipped idle time. Then the event only
     * seems to lie in the future. */
    const bool is_known = when != SPECFORK_WHEN_UNKNOWN;
    if (is_known && when > sf_max(loop.now, loop.granted_until) && loop.granted_until > 0)
        specfork_private_report(SPECFORK_WHEN_UNKNOWN, SF_EVENT_SILENT);
    if (events_are_outside && (!is_known || sf_add(when, loop.manner->step) < loop.now))
        doubts_refuse_event_outside(loop.function, name);
    /* Before the latest long grant, it has not come at its time, so that may not be the time that
     * is counted here. The sum of what --quantum has granted is the least to be trusted. */
    const bool is_doubtful = is_known && when < loop.long_from && !preload_is_plain;
    specfork_event(is_doubtful && !loop.manner ? SPECFORK_WHEN_UNKNOWN : when);
    if (is_doubtful && loop.manner)
        specfork_private_report(SPECFORK_WHEN_UNKNOWN, SF_EVENT_SILENT);
    specfork_private_name_events(NULL);
    if (seen.all++ == 0)
        specfork_private_blame(describe_cause);
    seen.usual_name = seen.votes == 0 ? name : seen.usual_name;
    seen.votes = seen.usual_name == name ? seen.votes + 1 : seen.votes - 1;
    if (!is_known && loop.manner && !preload_is_plain && !preload_is_unchecked)
        check_for_rounds();
}

static void note(uint64_t when, const char *name)
{
    if (SF_UNLIKELY(play))
        play_counts->events++;
    else if (events_elsewhere)
        events_elsewhere(when, name);
    else if (when != SPECFORK_WHEN_UNKNOWN || preload_is_started)
        report(when, name);
}

uint64_t events_count(void)
{
    return seen.all;
}

void events_note(const char *name)
{
    note(SPECFORK_WHEN_UNKNOWN, name);
}

void events_note_call(struct function *function, struct registers *registers)
{
    const struct subject *const subject = &function->subject;
    function->calls++;
    if (!seen.usual_function || function->calls > seen.usual_function->calls)
        seen.usual_function = function;
    uint64_t when = SPECFORK_WHEN_UNKNOWN;
    if (subject->argument) {
        const unsigned bytes = (unsigned)subject->signature.arguments[subject->argument - 1].bytes;
        when = *hook_argument(registers, subject->argument);
        if (!events_elsewhere && when != SPECFORK_WHEN_UNKNOWN)
            when = loop_time_of(when, bytes ? bytes : sizeof when);
    }
    note(when, subject->name);
}
