#include "preload/functions/functions.h"

#include "base/compiler.h"
#include "base/ticks.h"
#include "contract/private.h"
#include "contract/specification.h"
#include "preload/patch/hook.h"
#include "preload/patch/lookup.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"

#include <stdio.h>
#include <string.h>

#define MAX_FUNCTIONS 64

struct function {
    struct hook hook; /* first, so that a hook is its function */
    const struct role *role;
    char *name;
    unsigned argument; /* 0: none */
    uintptr_t address; /* 0 until it is hooked */
};

struct role {
    const char *variable;
    const char *flag;
    enum argument_rule rule;
    bool (*handle)(struct hook *hook, struct registers *registers);
};

static struct function functions[MAX_FUNCTIONS];
static size_t function_count;

/* Ticks are the simulator's own unit, counted from its first quantum. */
static uint64_t now;
static uint64_t granted_until;
/* The frame of the hook that is handing out time. A step inside a step is part of it. A frame that
 * is no deeper shows that the outer one was left by an exception or a longjmp. */
static SF_THREAD uintptr_t outer_frame;

static void start_runtime(void)
{
    functions_require_all();
    preload_start(NULL);
}

static uint64_t next_quantum(uint64_t wanted)
{
    if (SF_UNLIKELY(!preload_is_started))
        start_runtime();
    /* A first call often does a reset, and accounts for it by the length that it was given. */
    const bool is_first = granted_until == 0 && !preload_is_plain;
    const uint64_t length = specfork_quantum(now, is_first ? 1 : sf_min(wanted, SF_NEVER - now));
    granted_until = now + length;
    return length;
}

static bool enter(const struct registers *registers)
{
    if ((uintptr_t)registers < outer_frame)
        return false;
    outer_frame = (uintptr_t)registers;
    return true;
}

static uint64_t *named_argument(const struct hook *hook, struct registers *registers)
{
    return hook_argument(registers, ((const struct function *)hook)->argument);
}

/* If the function leaves that register alone, its caller may keep a variable in it (-fipa-ra). */
static void call_with_length(struct hook *hook, struct registers *registers, uint64_t length)
{
    uint64_t *const argument = named_argument(hook, registers);
    const uint64_t asked = *argument;
    *argument = length;
    hook_call_original(hook, registers);
    if (*argument == length)
        *argument = asked;
}

static bool on_step(struct hook *hook, struct registers *registers)
{
    uint64_t left = *named_argument(hook, registers);
    if (left == 0 || !enter(registers))
        return true;
    if (left > INT64_MAX / 2)
        status_fail(
            "'%s' was asked to run without end, so it cannot be called in pieces; use --slice "
            "if it returns how far it ran, or name a function that it calls",
            ((const struct function *)hook)->name);
    const struct registers arguments = *registers;
    for (;;) {
        const uint64_t length = next_quantum(left);
        now = sf_add(now, length);
        call_with_length(hook, registers, length);
        left -= length;
        if (left == 0)
            break;
        *registers = arguments;
    }
    outer_frame = 0;
    return false;
}

/* A negative int or long is an error code or a request to stop, and not a length. */
static bool is_negative(uint64_t result, uint64_t asked)
{
    return result > asked && ((int64_t)result < 0 || (result >> 31 == 1 && asked <= INT32_MAX));
}

static bool on_slice(struct hook *hook, struct registers *registers)
{
    const uint64_t wanted = *named_argument(hook, registers);
    if (wanted == 0 || !enter(registers))
        return true;
    const uint64_t granted = next_quantum(wanted);
    call_with_length(hook, registers, granted);
    now = sf_add(now, is_negative(registers->result, granted) ? granted : registers->result);
    outer_frame = 0;
    return false;
}

static bool on_quantum(struct hook *hook, struct registers *registers)
{
    hook_call_original(hook, registers);
    if ((int64_t)registers->result > 0 &&
        registers->result >> 16 != 0xffff) { /* nor a negative int */
        registers->result = next_quantum(registers->result);
        now = sf_add(now, registers->result);
    }
    return false;
}

static void report_event(uint64_t when)
{
    if (!preload_is_started)
        start_runtime();
    /* The simulator's clock may have begun elsewhere or skipped idle time. Then the event only
     * seems to lie in the future. */
    if (when != SPECFORK_WHEN_UNKNOWN && when > sf_max(now, granted_until) && granted_until > 0)
        specfork_private_report(SPECFORK_WHEN_UNKNOWN, SF_EVENT_SILENT);
    specfork_event(when);
}

void (*functions_report_event)(uint64_t when);

static bool on_event(struct hook *hook, struct registers *registers)
{
    const bool is_timed = ((const struct function *)hook)->argument > 0;
    const uint64_t when = is_timed ? *named_argument(hook, registers) : SPECFORK_WHEN_UNKNOWN;
    if (functions_report_event)
        functions_report_event(when);
    else if (functions_drive_time() && (is_timed || preload_is_started))
        report_event(when);
    return true;
}

static const struct role roles[] = {
    {"SPECFORK_STEP", "--step", ARGUMENT_REQUIRED, on_step},
    {"SPECFORK_SLICE", "--slice", ARGUMENT_REQUIRED, on_slice},
    {"SPECFORK_QUANTUM", "--quantum", ARGUMENT_NONE, on_quantum},
    {"SPECFORK_EVENT", "--event", ARGUMENT_OPTIONAL, on_event},
};

static void add_function(const struct role *role, char *text)
{
    if (function_count == MAX_FUNCTIONS)
        status_fail("more than %d functions were named; name fewer", MAX_FUNCTIONS);
    struct specification specification;
    const char *const fault = specification_parse(text, role->rule, &specification);
    if (fault)
        status_fail("'%s' is not a value of %s (%s): %s", text, role->flag, role->variable, fault);
    text[specification.name_length] = '\0';
    functions[function_count++] = (struct function){
        .hook.handle = role->handle,
        .role = role,
        .name = text,
        .argument = specification.argument,
    };
}

void functions_configure(void)
{
    static struct text_list lists[SF_COUNT(roles)];
    for (size_t i = 0; i < SF_COUNT(roles); i++) {
        lists[i] = preload_read_list(roles[i].variable, ";\n");
        for (size_t j = 0; j < lists[i].count; j++)
            add_function(&roles[i], lists[i].items[j]);
    }
}

static const struct function *function_at(uintptr_t address)
{
    for (size_t i = 0; i < function_count; i++) {
        if (functions[i].address == address)
            return &functions[i];
    }
    return NULL;
}

static void install(struct function *function, const struct symbol *symbol)
{
    const struct function *const twin = function_at(symbol->address);
    if (twin)
        status_fail("'%s' and '%s' are the same function; name it once", twin->name,
                    function->name);
    const char *const fault = hook_install(&function->hook, symbol);
    if (fault)
        status_fail("cannot patch '%s' safely: %s; name a function that calls it, or relink with "
                    "--wrap (see specfork(1))",
                    function->name, fault);
    function->address = symbol->address;
}

static const struct function *first_missing(void)
{
    for (size_t i = 0; i < function_count; i++) {
        if (!functions[i].address)
            return &functions[i];
    }
    return NULL;
}

bool functions_attach(void)
{
    for (size_t i = 0; i < function_count; i++) {
        struct symbol symbol;
        if (!functions[i].address && lookup_function(functions[i].name, &symbol))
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
    return function->hook.handle == on_event ? HOOKED_FOR_EVENTS : HOOKED_FOR_TIME;
}

bool functions_are_nearly_here(void)
{
    const struct function *const missing = first_missing();
    if (!missing)
        return false;
    for (size_t i = 0; i < function_count; i++) {
        if (functions[i].address)
            return true;
    }
    struct suggestions suggestions = {.wanted = missing->name};
    (void)lookup_suggest(&suggestions);
    return suggestions.count > 0 &&
           suggestions.best[0].distance <= sf_min(2, strlen(missing->name) / 4);
}

bool functions_drive_time(void)
{
    return function_count > 0 && functions[0].hook.handle != on_event;
}

bool functions_raise_events(void)
{
    return function_count > 0 && functions[function_count - 1].hook.handle == on_event;
}

uint32_t functions_explain(char *text, size_t size)
{
    const struct function *const missing = first_missing();
    uint32_t merit = 1;
    for (size_t i = 0; i < function_count; i++)
        merit += functions[i].address ? 100 : 0;
    if (!missing) {
        (void)snprintf(text, size,
                       "the program never asked for a quantum: '%s' was hooked but not "
                       "called, perhaps because it was inlined; name a function that calls it",
                       functions[0].name);
        return merit;
    }
    struct suggestions suggestions = {.wanted = missing->name};
    const bool is_stripped = lookup_suggest(&suggestions);
    const char *remedy = "if it was inlined away, name a function that calls it (nm -C lists them)";
    if (strstr(missing->name, "0x"))
        remedy = "an address must be a function's first, as nm or objdump -d shows it";
    else if (is_stripped)
        remedy = "the program is stripped, so supply its debug file or give the function's address";
    (void)snprintf(text, size, "%s '%s' matches no function in the program or its libraries%s; %s",
                   missing->role->flag, missing->name, suggestions_text(&suggestions), remedy);
    if (suggestions.count > 0)
        merit += (uint32_t)sf_max(2, sf_sub(50, suggestions.best[0].distance));
    return merit + !is_stripped;
}

void functions_require_all(void)
{
    static char complaint[sizeof((struct findings *)NULL)->complaint];
    if (first_missing()) {
        (void)functions_explain(complaint, sizeof complaint);
        status_fail("%s", complaint);
    }
    if (functions_drive_time() && !functions_raise_events())
        status_fail("nothing was named that raises events, so nothing would be made exact; "
                    "add --event NAME");
}
