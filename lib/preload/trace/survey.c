#include "preload/trace/survey.h"

#include "contract/private.h"
#include "contract/telling.h"
#include "preload/functions/loop.h"
#include "preload/patch/lookup.h"
#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/stage/regions.h"
#include "preload/trace/breakpoints.h"

#include <stdio.h>
#include <string.h>

#define CALLS_FOLLOWED 64
/* A level may stay the same for long. */
#define TELLING_CALLS_FOLLOWED 20000
#define CALLS_TO_REACH_LOOP 16
#define MAX_TELLING 64
#define MAX_FIELD_DEPTH 3

static struct findings *findings;
static uint64_t quantum_began;

static struct telling_function {
    uintptr_t address;
    struct design_entry *entry;
} functions[MAX_TELLING];
static size_t function_count;

static struct watched_place {
    struct place place;
    const void *address;
    uint64_t value;
    struct design_entry *entry;
} places[MAX_TELLING];
static size_t place_count;

static void note_argument(struct surveyed_argument *argument, uint64_t value, bool is_first)
{
    const uint32_t low = (uint32_t)value;
    if (is_first)
        argument->is_pointer = regions_is_mapped(value);
    argument->changes += !is_first && low != argument->last;
    argument->last = low;
    if (low > argument->largest)
        argument->times_largest = 0;
    argument->largest = (uint32_t)sf_max(argument->largest, low);
    argument->times_largest += low == argument->largest;
    argument->times_in_quantum += value > quantum_began && value + 1 < loop.granted_until;
}

static bool note_call(struct call *call)
{
    static const int slots[FINDINGS_ARGUMENTS] = {REG_RDI, REG_RSI, REG_RDX,
                                                  REG_RCX, REG_R8,  REG_R9};
    bool is_telling = false;
    for (size_t i = 0; i < function_count && !is_telling; i++) {
        is_telling = functions[i].address == call->address;
        call->entry = is_telling ? functions[i].entry : call->entry;
    }
    if (!call->entry && call->hooked_as == HOOKED_NOT)
        call->entry = status_add_entry(findings, ENTRY_FUNCTION, call->symbol);
    struct design_entry *const entry = call->entry;
    if (!entry)
        return false;
    if (entry->fired == 0) {
        entry->calls.stack = (uint64_t)call->registers[REG_RSP];
        entry->calls.first_quantum = loop.calls;
    }
    entry->calls.last_quantum = loop.calls;
    for (size_t i = 0; i < FINDINGS_ARGUMENTS; i++)
        note_argument(&entry->calls.arguments[i], (uint64_t)call->registers[slots[i]],
                      entry->fired == 0);
    const bool is_in_each_step = entry->fired > CALLS_FOLLOWED + 8 * loop.calls;
    return ++entry->fired <
           (is_telling && !is_in_each_step ? TELLING_CALLS_FOLLOWED : CALLS_FOLLOWED);
}

/* NULL if it is known, or one too many. */
static struct watched_place *add_place(const char *text)
{
    for (size_t i = 0; i < place_count; i++) {
        if (strcmp(places[i].place.text, text) == 0)
            return NULL;
    }
    if (place_count == MAX_TELLING)
        return NULL;
    places[place_count].place.text = preload_copy(text);
    return &places[place_count++];
}

static void add_variable(const struct symbol *symbol)
{
    char name[FINDINGS_NAME_SIZE];
    lookup_plain_name(symbol, name, sizeof name);
    struct watched_place *const watched = add_place(name);
    if (!watched)
        return;
    watched->address = (const void *)symbol->address;
    watched->place.bytes = (unsigned)symbol->size;
    watched->place.mask = UINT64_MAX;
}

static void add_if_telling(const struct symbol *symbol, void *context)
{
    const struct object *const object = context;
    if (symbol->size == 0 || telling_of(symbol->name) != TELLS_OF_INTERRUPT)
        return;
    if (!symbol->is_function && symbol->size <= sizeof(uint64_t) &&
        object_holds(object, symbol->address, PF_W))
        add_variable(symbol);
    for (size_t i = 0; i < function_count; i++) {
        if (functions[i].address == symbol->address)
            return;
    }
    if (symbol->is_function && function_count < MAX_TELLING && !strstr(symbol->name, ".cold"))
        functions[function_count++] = (struct telling_function){
            symbol->address, status_add_entry(findings, ENTRY_FUNCTION, symbol->name)};
}

static bool add_telling_symbols(const struct object *object, void *unused)
{
    (void)unused;
    object_visit_symbols(object, add_if_telling, (void *)(uintptr_t)object);
    return false;
}

struct path {
    char text[FINDINGS_NAME_SIZE];
    unsigned depth;
};

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded */
static bool add_telling_field(const struct member *member, void *context)
{
    const struct path *const outer = context;
    struct path path = {.depth = outer->depth + 1};
    if (snprintf(path.text, sizeof path.text, "%s.%s", outer->text, member->name) >=
        (int)sizeof path.text)
        return false;
    if (member->type.kind == TYPE_INTEGER && member->type.bytes <= sizeof(uint64_t) &&
        telling_of(member->name) == TELLS_OF_INTERRUPT)
        (void)add_place(path.text);
    return path.depth < MAX_FIELD_DEPTH &&
           types_visit_members(&member->type, add_telling_field, &path);
}

static void find_places(void)
{
    static struct subject subject;
    subject = loop.function->subject;
    types_of_function(subject.address, &subject.signature);
    for (unsigned i = 0; i < subject.signature.count; i++) {
        const struct type *const type = &subject.signature.arguments[i];
        const struct type record = type->kind == TYPE_POINTER ? types_target(type) : *type;
        struct path path = {"", 0};
        (void)snprintf(path.text, sizeof path.text, "%u", i + 1);
        (void)types_visit_members(&record, add_telling_field, &path);
    }
    for (struct watched_place *watched = places; watched < places + place_count; watched++) {
        if (!watched->address) {
            watched->place = place_resolve("--change", watched->place.text, &subject);
            watched->address = place_find(&watched->place, loop.registers);
        }
        watched->value = watched->address ? place_read(&watched->place, watched->address) : 0;
        watched->entry = status_add_entry(findings, ENTRY_PLACE, watched->place.text);
    }
}

static void read_signatures(void)
{
    static struct signature signature;
    for (size_t i = 0; i < function_count && functions[i].entry; i++) {
        struct surveyed_calls *const calls = &functions[i].entry->calls;
        types_of_function(functions[i].address, &signature);
        calls->has_signature = signature.is_whole;
        for (size_t j = 0; j < FINDINGS_ARGUMENTS; j++)
            calls->arguments[j].is_integer = signature.arguments[j].kind == TYPE_INTEGER;
    }
}

/* Breakpoints would end the rehearsal, so they come after it. */
static void on_quantum(uint64_t now)
{
    quantum_began = now;
    if (findings->surveyed_quanta == 0) {
        if (!loop.manner->is_rehearsed && loop.calls > CALLS_TO_REACH_LOOP)
            status_fail("%s", "");
        if (!loop.manner->is_rehearsed)
            return;
        findings->returns_how_far = !loop.manner->is_split && loop.manner->result == RESULT_RAN;
        objects_visit(add_telling_symbols, NULL);
        find_places();
        read_signatures();
        types_close();
        breakpoints_set(note_call);
    }
    findings->surveyed_quanta++;
    for (struct watched_place *watched = places; watched < places + place_count; watched++) {
        const uint64_t value = watched->address ? place_read(&watched->place, watched->address) : 0;
        if (watched->entry)
            watched->entry->fired += value != watched->value;
        watched->value = value;
    }
}

void survey_begin(void)
{
    findings = status_open();
    if (!findings || findings->purpose != PURPOSE_SURVEY) {
        status_close(findings);
        return;
    }
    functions_are_guesses = true;
    if (functions_drive_time())
        specfork_private_observe(on_quantum);
    else
        breakpoints_set(note_call);
}
