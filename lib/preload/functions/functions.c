#include "preload/functions/functions.h"

#include "base/compiler.h"
#include "base/ticks.h"
#include "contract/specification.h"
#include "preload/functions/accessors.h"
#include "preload/functions/conditions.h"
#include "preload/functions/cutting.h"
#include "preload/functions/events.h"
#include "preload/patch/lookup.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define MAX_FUNCTIONS 64
#define SEPARATORS ";\n"

bool functions_are_guesses;
static struct function functions[MAX_FUNCTIONS];
static size_t function_count;
static struct text_list changes;
static struct text_list whiles;
/* A --quantum beside a function that runs for a length may be a variable. */
static struct function *maybe_variable;
static bool is_prepared;

static bool on_run(struct hook *hook, struct registers *registers)
{
    if (SF_UNLIKELY(!is_prepared))
        functions_require_all();
    struct function *const function = (struct function *)hook;
    function->calls++;
    return (function->role == ROLE_OF_QUANTUM ? cutting_cut_result : cutting_cut_call)(function,
                                                                                       registers);
}

static bool on_event(struct hook *hook, struct registers *registers)
{
    struct function *const function = (struct function *)hook;
    if (SF_UNLIKELY(!is_prepared) && function->subject.argument && functions_drive_time())
        functions_require_all();
    if (is_prepared)
        events_note_call(function, registers);
    return true;
}

static bool on_access(struct hook *hook, struct registers *registers)
{
    if (is_prepared)
        accessors_note_call((const struct function *)hook, registers);
    return true;
}

static bool on_change(struct hook *hook, struct registers *registers)
{
    const struct function *const function = (const struct function *)hook;
    (void)conditions_look(function, registers);
    hook_call_original(hook, registers);
    conditions_look_again(function);
    return false;
}

static const struct flag {
    const char *variable;
    const char *name;
    enum argument_rule rule;
    bool (*handle)(struct hook *hook, struct registers *registers);
} flags[] = {
    [ROLE_OF_STEP] = {"SPECFORK_STEP", "--step", ARGUMENT_OPTIONAL, on_run},
    [ROLE_OF_SLICE] = {"SPECFORK_SLICE", "--slice", ARGUMENT_OPTIONAL, on_run},
    [ROLE_OF_UNTIL] = {"SPECFORK_UNTIL", "--until", ARGUMENT_REQUIRED, on_run},
    [ROLE_OF_QUANTUM] = {"SPECFORK_QUANTUM", "--quantum", ARGUMENT_NONE, on_run},
    [ROLE_OF_READ] = {"SPECFORK_READ", "--read", ARGUMENT_NONE, on_access},
    [ROLE_OF_WRITE] = {"SPECFORK_WRITE", "--write", ARGUMENT_NONE, on_access},
    [ROLE_OF_EVENT] = {"SPECFORK_EVENT", "--event", ARGUMENT_OPTIONAL, on_event},
    [ROLE_OF_CHANGE] = {"SPECFORK_CHANGE", "--change", ARGUMENT_NONE, on_change},
};

/* Leaves only the function's name in `text`. */
static struct accessor *read_accessor(enum role role, char *text)
{
    struct access_format format;
    const char *const whole = preload_copy(text);
    const char *const fault = access_format_parse(text, role == ROLE_OF_WRITE, &format);
    if (fault)
        status_fail("'%s' is not a value of %s (%s): %s", whole, flags[role].name,
                    flags[role].variable, fault);
    return accessors_add(&format, role == ROLE_OF_WRITE);
}

static struct function *add_function(enum role role, char *text)
{
    const struct flag *const flag = &flags[role];
    if (function_count == MAX_FUNCTIONS)
        status_fail("more than %d functions were named; name fewer", MAX_FUNCTIONS);
    struct accessor *const accessor = flag->handle == on_access ? read_accessor(role, text) : NULL;
    struct specification specification;
    const char *const fault = specification_parse(text, flag->rule, &specification);
    if (fault)
        status_fail("'%s' is not a value of %s (%s): %s", text, flag->name, flag->variable, fault);
    text[specification.name_length] = '\0';
    functions[function_count] = (struct function){
        .hook.handle = flag->handle,
        .role = role,
        .flag = flag->name,
        .accessor = accessor,
        .subject = {text, .argument = specification.argument, .may_split = role != ROLE_OF_SLICE},
    };
    return &functions[function_count++];
}

/* Of a --change, or NULL if it names none. */
static struct function *function_of(const char *change)
{
    const char *const colon = specification_colon(change);
    for (size_t i = 0; colon && i < function_count; i++) {
        const char *const name = functions[i].subject.name;
        if (functions[i].role != ROLE_OF_EVENT && !functions[i].accessor &&
            strlen(name) == (size_t)(colon - change) && strncmp(name, change, strlen(name)) == 0)
            return &functions[i];
    }
    return NULL;
}

static void add_function_of(const char *change)
{
    const char *const colon = specification_colon(change);
    if (!colon && !functions_drive_time())
        status_fail("--change '%s' is looked at around each call of a --step, --slice or --quantum "
                    "function, and none was named; name one, or write --change FUNCTION:%s",
                    change, change);
    if (!colon || function_of(change))
        return;
    char *const name = preload_copy(change);
    name[colon - change] = '\0';
    (void)add_function(ROLE_OF_CHANGE, name);
}

static void check_lengths(void)
{
    for (const struct function *function = functions; function < functions + function_count;
         function++) {
        if (function->role <= ROLE_OF_SLICE && !function->subject.argument && !maybe_variable)
            status_fail("'%s' is not a value of %s: add :N, the number of the argument that holds "
                        "the length, or name the variable that does with --quantum",
                        function->subject.name, function->flag);
        if (function->role == ROLE_OF_UNTIL && !preload_setting("SPECFORK_CLOCK"))
            status_fail("--until needs to know where each call begins; name the simulator's time "
                        "with --clock");
    }
    if (!functions_drive_time() &&
        (whiles.count > 0 || preload_setting("SPECFORK_CLOCK") ||
         preload_setting("SPECFORK_ELAPSED") || preload_setting("SPECFORK_CPU")))
        status_fail("--while, --clock, --elapsed and --cpu describe the function that --step or "
                    "--slice names; name one");
}

void functions_configure(void)
{
    static struct text_list lists[ROLE_OF_CHANGE];
    for (enum role role = 0; role < ROLE_OF_CHANGE; role++) {
        lists[role] = preload_read_list(flags[role].variable, SEPARATORS);
        for (size_t i = 0; i < lists[role].count; i++) {
            struct function *const function = add_function(role, lists[role].items[i]);
            if (role == ROLE_OF_QUANTUM && functions[0].role != ROLE_OF_QUANTUM)
                maybe_variable = function;
        }
    }
    changes = preload_read_list(flags[ROLE_OF_CHANGE].variable, SEPARATORS);
    whiles = preload_read_list("SPECFORK_WHILE", SEPARATORS);
    for (size_t i = 0; i < changes.count; i++)
        add_function_of(changes.items[i]);
    check_lengths();
}

static const struct function *function_at(uintptr_t address)
{
    for (size_t i = 0; i < function_count; i++) {
        if (functions[i].subject.address == address)
            return &functions[i];
    }
    return NULL;
}

static void install(struct function *function, const struct symbol *symbol)
{
    const struct function *const twin = function_at(symbol->address);
    if (twin)
        status_fail("'%s' and '%s' are the same function; name it once", twin->subject.name,
                    function->subject.name);
    const char *const fault = hook_install(&function->hook, symbol);
    if (fault)
        status_fail("cannot patch '%s' safely: %s; name a function that calls it, or relink with "
                    "--wrap (see specfork(1))",
                    function->subject.name, fault);
    function->subject.address = symbol->address;
}

static const struct function *first_missing(void)
{
    for (size_t i = 0; i < function_count; i++) {
        if (!functions[i].subject.address && &functions[i] != maybe_variable)
            return &functions[i];
    }
    return NULL;
}

bool functions_attach(void)
{
    for (size_t i = 0; i < function_count; i++) {
        struct symbol symbol;
        if (!functions[i].subject.address && lookup_function(functions[i].subject.name, &symbol))
            install(&functions[i], &symbol);
    }
    return !first_missing();
}

bool functions_are_hooked(void)
{
    return !first_missing();
}

enum hooked_as functions_hooked_at(uintptr_t address)
{
    const struct function *const function = function_at(address);
    if (!function)
        return HOOKED_NOT;
    return function_drives_time(function) ? HOOKED_FOR_TIME : HOOKED_FOR_EVENTS;
}

bool functions_are_nearly_here(void)
{
    const struct function *const missing = first_missing();
    if (!missing)
        return false;
    for (size_t i = 0; i < function_count; i++) {
        if (functions[i].subject.address)
            return true;
    }
    struct suggestions suggestions = {.wanted = missing->subject.name};
    (void)lookup_suggest(&suggestions, false);
    return suggestions.count > 0 &&
           suggestions.best[0].distance <= sf_min(2, strlen(missing->subject.name) / 4);
}

bool functions_drive_time(void)
{
    return function_count > 0 && function_drives_time(functions);
}

bool functions_raise_events(void)
{
    return (function_count > 0 && functions[function_count - 1].role >= ROLE_OF_EVENT) ||
           changes.count + whiles.count > 0;
}

uint32_t functions_explain(char *text, size_t size)
{
    const struct function *const missing = first_missing();
    uint32_t merit = 1;
    for (size_t i = 0; i < function_count; i++)
        merit += functions[i].subject.address ? 100 : 0;
    if (!missing && functions[0].calls > 0 && function_drives_time(functions)) {
        (void)snprintf(text, size,
                       "the program never asked for a quantum: '%s' was called, but never for a "
                       "length above 0; name another argument (clang drops those that a static "
                       "function does not use), or ask 'specfork list'",
                       functions[0].subject.name);
        return merit;
    }
    if (!missing) {
        (void)snprintf(text, size,
                       "the program never asked for a quantum: '%s' was hooked but not "
                       "called, perhaps because it was inlined; name a function that calls it",
                       functions[0].subject.name);
        return merit;
    }
    struct suggestions suggestions = {.wanted = missing->subject.name};
    const bool is_stripped = lookup_suggest(&suggestions, false);
    const char *remedy = "if it was inlined away, name a function that calls it (nm -C lists them)";
    struct symbol variable;
    if (lookup_variable(missing->subject.name, &variable))
        remedy = missing->role == ROLE_OF_QUANTUM
                     ? "it is a variable, so name the function that runs for it too, with --slice"
                     : "it is a variable, which --change can watch";
    else if (strstr(missing->subject.name, "0x"))
        remedy = "an address must be a function's first, as nm or objdump -d shows it";
    else if (is_stripped)
        remedy = "the program is stripped, so supply its debug file or give the function's address";
    (void)snprintf(text, size, "%s '%s' matches no function in the program or its libraries%s; %s",
                   missing->flag, missing->subject.name, suggestions_text(&suggestions), remedy);
    if (suggestions.count > 0)
        merit += (uint32_t)sf_max(2, sf_sub(50, suggestions.best[0].distance));
    return merit + !is_stripped;
}

static void read_signature(struct function *function)
{
    struct subject *const subject = &function->subject;
    types_of_function(subject->address, &subject->signature);
    if (subject->signature.is_whole && subject->argument > subject->signature.count)
        status_fail("%s %s:%u: it has %u integer or pointer arguments, which count from 1",
                    function->flag, subject->name, subject->argument, subject->signature.count);
    if (subject->argument &&
        subject->signature.arguments[subject->argument - 1].kind == TYPE_POINTER)
        status_fail("%s %s:%u: that argument is a pointer; give the number of the one with the "
                    "time, and count 'this' as the first of a C++ method",
                    function->flag, subject->name, subject->argument);
}

static void resolve_places(struct function *function)
{
    struct subject *const subject = &function->subject;
    const bool has_variable = maybe_variable && !maybe_variable->subject.address;
    function->clock = place_resolve_number("--clock", preload_setting("SPECFORK_CLOCK"), subject);
    function->elapsed =
        place_resolve_number("--elapsed", preload_setting("SPECFORK_ELAPSED"), subject);
    function->cpu = place_resolve_number("--cpu", preload_setting("SPECFORK_CPU"), subject);
    function->quantum = place_resolve_number(
        "--quantum", has_variable ? maybe_variable->subject.name : NULL, subject);
    subject->is_a_guess = functions_are_guesses;
    subject->clock_argument = place_is_argument(&function->clock) ? function->clock.argument : 0;
    subject->raised_quantum = preload_read_time(
        "SPECFORK_GLOBAL_QUANTUM", preload_read_time("SPECFORK_TICKS_PER_SECOND", 0, 0), 0);
    subject->names_cpu = function->cpu.text;
    subject->names_elapsed = function->elapsed.text;
    if (function->role <= ROLE_OF_SLICE && !subject->argument && !has_variable)
        status_fail("--quantum '%s' is a function, so %s '%s' needs :N, the number of the argument "
                    "that holds the length",
                    maybe_variable->subject.name, function->flag, subject->name);
    for (size_t i = 0; i < whiles.count; i++)
        conditions_add(function, whiles.items[i], true);
}

static void prepare(struct function *function)
{
    read_signature(function);
    if (function_drives_time(function))
        resolve_places(function);
    if (function->accessor)
        accessors_resolve(function);
    for (size_t i = 0; i < changes.count; i++) {
        const char *const colon = specification_colon(changes.items[i]);
        if (colon ? function_of(changes.items[i]) == function : function_drives_time(function))
            conditions_add(function, colon ? colon + 1 : changes.items[i], false);
    }
}

void functions_require_all(void)
{
    static char complaint[sizeof((struct findings *)NULL)->complaint];
    if (first_missing()) {
        (void)functions_explain(complaint, sizeof complaint);
        status_fail("%s", complaint);
    }
    if (functions_drive_time() && !functions_raise_events() && !accessors_are_named() &&
        !functions_are_guesses)
        status_fail("nothing was named that raises events, so nothing would be made exact; "
                    "add --event NAME or --change PLACE");
    const int saved_errno = errno;
    for (size_t i = 0; i < function_count && !is_prepared; i++) {
        if (functions[i].subject.address)
            prepare(&functions[i]);
    }
    types_close();
    is_prepared = true;
    errno = saved_errno;
}
