#include "preload/functions/doubts.h"

#include "preload/functions/accessors.h"
#include "preload/patch/lookup.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define NAME_SIZE 200
#define NEAR_OBJECT ((uintptr_t)64 << 10)
#define THREE_CALLS "add the three calls to its loop (docs/linking.md)"

static char refusal[sizeof((struct findings *)NULL)->refusal];
static enum refusal_kind refusal_kind;
static char caveat[sizeof((struct findings *)NULL)->caveat];

__attribute__((format(printf, 2, 3))) static void refuse(enum refusal_kind kind, const char *format,
                                                         ...)
{
    if (*refusal || preload_is_unchecked)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(refusal, sizeof refusal, format, arguments);
    va_end(arguments);
    refusal_kind = kind;
    if (!preload_setting(SF_LENIENT_VARIABLE))
        status_fail("%s. If the result cannot depend on that, add --unchecked", refusal);
}

__attribute__((format(printf, 1, 2))) static void add_caveat(const char *format, ...)
{
    static char text[sizeof caveat];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const size_t used = strlen(caveat);
    if (!strstr(caveat, text) && used + strlen(text) + 1 < sizeof caveat)
        (void)snprintf(caveat + used, sizeof caveat - used, "%s\n", text);
}

static const char *name_of_code(uintptr_t address)
{
    static char name[NAME_SIZE];
    (void)lookup_name_at(address, name, sizeof name);
    return name;
}

static bool note_if_around(const struct member *member, void *context)
{
    struct member *const wanted = context;
    if (wanted->offset - member->offset >= member->type.bytes)
        return false;
    *wanted = *member;
    return true;
}

static bool name_field(const struct subject *function, const struct registers *registers,
                       uintptr_t address, char *text, size_t size)
{
    static struct signature signature; /* the function's own has lost its entries */
    types_of_function(function->address, &signature);
    for (unsigned i = 0; i < HOOK_REGISTER_ARGUMENTS; i++) {
        const struct type *const type = &signature.arguments[i];
        struct member field = {.offset = address - registers->arguments[i]};
        const struct type record = type->kind == TYPE_POINTER ? types_target(type) : *type;
        if (types_visit_members(&record, note_if_around, &field))
            return snprintf(text, size, "the field '%s' behind argument %u", field.name, i + 1) > 0;
        if (type->kind == TYPE_UNKNOWN && i + 1 < function->argument &&
            field.offset < NEAR_OBJECT && !lookup_name_at(address, text, size))
            return snprintf(text, size, "the word %" PRIu64 " bytes behind argument %u",
                            field.offset, i + 1) > 0;
    }
    return false;
}

static void name_word(const struct subject *function, const struct registers *registers,
                      uintptr_t address, char text[2 * NAME_SIZE])
{
    const size_t size = (size_t)2 * NAME_SIZE;
    char name[NAME_SIZE];
    const bool is_field = name_field(function, registers, address, text, size);
    types_close();
    if (is_field)
        return;
    if (address - (uintptr_t)registers < NEAR_STACK)
        (void)snprintf(text, size, "a local variable of '%s' or its callers",
                       name_of_code(site_of(registers).code));
    else if (lookup_name_at(address, name, sizeof name))
        (void)snprintf(text, size, "the variable '%s'", name);
    else
        (void)snprintf(text, size, "the memory at %s", name);
}

static const char *name_of_words(const struct function *function, const struct verdict *verdict,
                                 const struct registers *registers)
{
    static char text[5 * NAME_SIZE];
    char first[2 * NAME_SIZE];
    char second[2 * NAME_SIZE];
    const uintptr_t another = verdict->another_word ? verdict->another_word : verdict->word.address;
    name_word(&function->subject, registers, verdict->word.address, first);
    name_word(&function->subject, registers, another, second);
    if (strcmp(first, second) == 0)
        (void)snprintf(text, sizeof text, "%s", first);
    else
        (void)snprintf(text, sizeof text, "%s, like %s,", first, second);
    return text;
}

static const char *describe(enum harm harm)
{
    switch (harm) {
    case HARM_ADDS_ASKED: return "grows by the full length with each call, however short that is";
    case HARM_STEERS: return "counts the calls and not the time, and the simulator goes by it";
    default: return "depends on how many calls a stretch of time takes";
    }
}

static void refuse_drift(const struct function *function, const struct verdict *verdict,
                         const char *word)
{
    const struct subject *const subject = &function->subject;
    const char *const harm = describe(verdict->word.harm);
    const bool is_blind = verdict->manner.result != RESULT_RAN && !function->clock.text;
    if (verdict->fault == FAULT_OF_CALLER)
        refuse(
            REFUSED_HOOK,
            "the caller of '%s' does not go by how far it ran: %s %s. Name a function that runs "
            "the devices too with --step, or the variable that holds the quantum with --quantum, "
            "or " THREE_CALLS,
            subject->name, word, harm);
    else if (verdict->fault == FAULT_OF_CPUS)
        refuse(
            REFUSED_HOOK,
            "several CPUs take turns in '%s', and its caller does not go by how far they ran: %s "
            "%s. Name a function that runs all of them with --step, or the variable that holds "
            "the quantum with --quantum, or " THREE_CALLS,
            subject->name, word, harm);
    else if (verdict->repeated_argument)
        refuse(
            REFUSED_HOOK,
            "each call of '%s' adds its argument %u to %s, and so would each piece of a call. If "
            "that is the time since the last call, add --elapsed %u",
            subject->name, verdict->repeated_argument, word, verdict->repeated_argument);
    else
        refuse(REFUSED_SLICE_END,
               "two short calls of '%s' do not do what one long call does: %s %s. %sName another "
               "argument or function with %s, or " THREE_CALLS,
               subject->name, word, harm,
               is_blind && verdict->word.harm == HARM_IS_STATE
                   ? "If it may run more or less than it is asked to, name its time with --clock. "
                   : "",
               function->flag);
}

void doubts_judge(const struct function *function, const struct verdict *verdict,
                  const struct registers *registers)
{
    const char *const name = function->subject.name;
    const char *const word =
        verdict->word.address ? name_of_words(function, verdict, registers) : NULL;
    if (verdict->habits.is_a_bad_guess)
        status_fail("%s", "");
    if (verdict->fault == FAULT_IGNORES_LENGTH)
        refuse(REFUSED_HOOK,
               "'%s' runs as far when it is asked for less. Name another argument with %s, or the "
               "variable that holds the quantum with --quantum",
               name, function->flag);
    else if (verdict->fault == FAULT_IS_AN_END)
        refuse(REFUSED_HOOK,
               "the length of '%s' grows from call to call, as the time at which it ends would. "
               "Name it with --until, and the CPU's time with --clock",
               name);
    else if (verdict->fault == FAULT_OF_OPENING)
        refuse(
            REFUSED_HOOK,
            "the first call of '%s' has code of its own, which does not go by how far it ran: %s "
            "is wrong after a shorter one. Name a function that runs the devices too with "
            "--step, or " THREE_CALLS,
            name, word);
    else if (verdict->fault == FAULT_ENDS_ALIKE)
        refuse(REFUSED_HOOK,
               "the caller of '%s' makes the same few calls however far they run. If it runs the "
               "devices too, name it with --step; if not, " THREE_CALLS,
               name);
    else if (verdict->fault == FAULT_STALE_ARGUMENT)
        refuse(
            REFUSED_HOOK,
            "argument %u of '%s' grows from call to call, and each piece of a call would get the "
            "same. If it is the time, add --clock %u",
            verdict->habits.growing_argument, name, verdict->habits.growing_argument);
    else if (verdict->fault != FAULT_NONE)
        refuse_drift(function, verdict, word);
    else if (word)
        add_caveat(
            "%s counts the calls of '%s' or of its loop, so whatever depends on it is not exact",
            word, name);
    else if (!verdict->is_judged && !(verdict->habits.is_brief && function->subject.may_split))
        add_caveat("it could not be tried whether short calls of '%s' do what long ones do; check "
                   "with 'specfork verify --reference'",
                   name);
    if (verdict->fault == FAULT_NONE && verdict->manner.has_local_source)
        add_caveat("the caller of '%s' keeps its quantum in a local variable, which was shortened "
                   "too, unlike anything that was computed from it before the loop; check with "
                   "'specfork verify --reference'",
                   name);
    if (verdict->manner.has_followers && !accessors_are_named())
        add_caveat(
            "several CPUs take turns in '%s'; what they tell each other through plain memory "
            "is unseen, and not exact; name the functions that access it with --read and --write",
            name);
}

/* A run is not given up half-way for what may be a passing interaction. */
void doubts_judge_again(const struct function *function, const struct verdict *verdict,
                        const struct registers *registers)
{
    const char *const name = function->subject.name;
    const bool is_device = verdict->fault == FAULT_OF_DEVICE;
    const char *const word = is_device ? "a device" : name_of_words(function, verdict, registers);
    if (verdict->word.harm == HARM_IS_STATE && !is_device)
        add_caveat("later in the run, %s depended on how the calls of '%s' were cut, so the result "
                   "may not be exact; check with 'specfork verify --reference'",
                   word, name);
    else
        refuse(REFUSED_HOOK,
               "the loop of '%s' has changed since it began: %s %s. Name the variable that holds "
               "the quantum with --quantum, or " THREE_CALLS,
               name, word,
               is_device ? "gets the full length with each call" : describe(verdict->word.harm));
}

void doubts_refuse_sequel(const struct function *function, const struct verdict *verdict,
                          const struct registers *registers, int64_t result)
{
    refuse(REFUSED_HOOK,
           "when '%s' returns %" PRId64 ", as for a CPU that sleeps, its caller changes %s by the "
           "full length, however short the call was. Name a function that does that too with "
           "--step, or " THREE_CALLS,
           function->subject.name, result, name_of_words(function, verdict, registers));
}

void doubts_refuse_leap(const struct function *function, const struct registers *registers,
                        uintptr_t clock)
{
    char word[2 * NAME_SIZE];
    if (*refusal || preload_is_unchecked)
        return;
    name_word(&function->subject, registers, clock, word);
    refuse(REFUSED_HOOK,
           "after a short call of '%s', its caller moved %s on by whole quanta, as if it left out "
           "the call for a CPU that sleeps. Name the variable that holds the quantum with "
           "--quantum, or a function that does that too with --step, or " THREE_CALLS,
           function->subject.name, word);
}

void doubts_refuse_stranger(const struct function *function)
{
    refuse(REFUSED_HOOK,
           "'%s' runs several CPUs, which do not take turns in one order from the start. If each "
           "turn covers the same time for all that run in it, add --cpu 1. If not, name a function "
           "that runs all of them with --step, or " THREE_CALLS,
           function->subject.name);
}

void doubts_refuse_round(const struct function *function, uint64_t length, uintptr_t code)
{
    if (!*refusal)
        refuse(REFUSED_ROUND,
               "shorter calls of '%s' couple nothing: events come at the ends of rounds of %" PRIu64
               " ticks, and code in '%s' runs only there, as if the devices did. Name a function "
               "that looks at them in each call with --step, or " THREE_CALLS,
               function->subject.name, length, name_of_code(code));
}

void doubts_refuse_event_outside(const struct function *function, const char *event)
{
    refuse(REFUSED_HOOK,
           "the event '%s' came from outside '%s', so calling that in pieces does not couple its "
           "device. Name a function that runs the devices too with --step, or %s" THREE_CALLS,
           event, function->subject.name,
           function->role == ROLE_OF_UNTIL
               ? ""
               : "use --slice if the caller goes by how far it ran, or ");
}

void doubts_refuse_going_on(const struct function *function, int64_t code)
{
    refuse(REFUSED_HOOK,
           "'%s' returned %" PRId64 " in the middle of a call, and its caller went on as if the "
           "whole length had run. Name the variable that holds the quantum with --quantum, or "
           "a function that handles this result too with --step, or " THREE_CALLS,
           function->subject.name, code);
}

void doubts_report(struct findings *findings)
{
    const char *const gap = accessors_find_gap();
    if (gap)
        add_caveat("%s", gap);
    if (findings && *refusal) {
        memcpy(findings->refusal, refusal, sizeof refusal);
        findings->refusal_kind = refusal_kind;
    }
    if (findings && *caveat)
        memcpy(findings->caveat, caveat, sizeof caveat);
}
