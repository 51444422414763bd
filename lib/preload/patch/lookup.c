#include "preload/patch/lookup.h"

#include "preload/patch/bypass.h"
#include "preload/services/status.h"

#include <ctype.h>
#include <libiberty/demangle.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NAME_SIZE 1024

struct search {
    const char *name;
    char identifier[NAME_SIZE]; /* which every matching symbol contains, mangled or not */
    const struct object *object;
    struct symbol found;
    bool is_for_variable;
    size_t matches;
    char candidates[NAME_SIZE];
    char clone[NAME_SIZE];
};

/* Never NULL; to be freed. */
static char *readable(const char *symbol, bool with_parameters)
{
    char *text = cplus_demangle_v3(symbol, DMGL_ANSI | (with_parameters ? DMGL_PARAMS : 0));
    if (!text)
        text = strdup(symbol);
    if (!text)
        status_fail("out of memory");
    return text;
}

/* Makes "const T &" and "T const&" alike. A function's own const is dropped too. */
static void normalise(const char *name, char plain[NAME_SIZE])
{
    size_t length = 0;
    for (const char *at = name; *at && length < NAME_SIZE - 1; at++) {
        const bool begins_word = at == name || !(isalnum((unsigned char)at[-1]) || at[-1] == '_');
        if (begins_word && strncmp(at, "const", 5) == 0 && !isalnum((unsigned char)at[5]) &&
            at[5] != '_')
            at += 4;
        else if (strncmp(at, "[abi:", 5) == 0 && strchr(at, ']'))
            at = strchr(at, ']');
        else if (*at != ' ')
            plain[length++] = *at;
    }
    plain[length] = '\0';
}

static bool is_named(const char *symbol, const char *name)
{
    if (strcmp(symbol, name) == 0)
        return true;
    char full[NAME_SIZE];
    char wanted[NAME_SIZE];
    char *const text = readable(symbol, strchr(name, '('));
    normalise(text, full);
    normalise(name, wanted);
    free(text);
    if (strlen(full) < strlen(wanted))
        return false;
    const char *const tail = full + strlen(full) - strlen(wanted);
    return strcmp(tail, wanted) == 0 && (tail == full || tail[-1] == ':');
}

static void note_match(struct search *search, const struct symbol *symbol)
{
    char address[32];
    (void)snprintf(address, sizeof address, " at 0x%lx;", symbol->address - search->object->base);
    if (search->matches > 0 &&
        (symbol->address == search->found.address || strstr(search->candidates, address)))
        return;
    char *const text = readable(symbol->name, true);
    const size_t used = strlen(search->candidates);
    (void)snprintf(search->candidates + used, NAME_SIZE - used, " %s%s", text, address);
    free(text);
    /* A C function of that very name wins over C++ functions that end in it. */
    const bool is_exact = strcmp(symbol->name, search->name) == 0;
    const bool had_exact = search->matches > 0 && strcmp(search->found.name, search->name) == 0;
    if (had_exact && !is_exact)
        return;
    search->matches = is_exact && !had_exact ? 1 : search->matches + 1;
    search->found = *symbol;
}

static bool is_special_copy(const char *symbol)
{
    return strstr(symbol, ".constprop") || strstr(symbol, ".isra") || strstr(symbol, ".part") ||
           strstr(symbol, ".specialized");
}

/* A .cold part is entered from the function itself, and other suffixes only make a name unique. */
static void consider(const struct symbol *symbol, void *context)
{
    struct search *const search = context;
    if (symbol->is_function == search->is_for_variable ||
        !strstr(symbol->name, search->identifier) || strstr(symbol->name, ".cold"))
        return;
    char stem[NAME_SIZE];
    (void)snprintf(stem, sizeof stem, "%.*s", (int)strcspn(symbol->name, ".@"), symbol->name);
    const bool is_spelled_out = strcmp(symbol->name, search->name) == 0;
    if (!is_spelled_out && !is_named(stem, search->name))
        return;
    if (!is_spelled_out && is_special_copy(symbol->name))
        (void)snprintf(search->clone, NAME_SIZE, "%s", symbol->name);
    else
        note_match(search, symbol);
}

static bool search_by_name(const struct object *object, void *context)
{
    struct search *const search = context;
    search->object = object;
    object_visit_symbols(object, consider, search);
    if (*search->clone)
        status_fail("cannot hook '%s': the compiler made a special copy of it, %s, which may take "
                    "other arguments; name that copy if it suits, or a function that calls it, or "
                    "build with -fno-ipa-cp -fno-ipa-sra",
                    search->name, search->clone);
    if (search->matches > 1 && search->is_for_variable)
        status_fail("'%s' names several variables in %s:%s add the scope, or give the address",
                    search->name, object->path, search->candidates);
    if (search->matches > 1)
        status_fail("'%s' names several functions in %s:%s add the scope or the parameters, or "
                    "give the address",
                    search->name, object->path, search->candidates);
    if (search->matches == 1 && !search->is_for_variable &&
        is_bypassed(object, search->found.address, is_special_copy(search->name)))
        status_fail("cannot hook '%s': it was inlined, so calls do not reach it; name a function "
                    "that calls it, or rebuild with __attribute__((noinline))",
                    search->name);
    /* The symbol's own name goes away with the file. Only the mark of a C++ name is needed. */
    if (search->matches == 1)
        search->found.name = strncmp(search->found.name, "_Z", 2) == 0 ? "_Z" : "";
    return search->matches == 1;
}

static bool search_by_address(const struct object *object, void *context)
{
    struct search *const search = context;
    const char *const at = strrchr(search->name, '@');
    const char *const file = basename(object->path);
    if (at ? strlen(file) != (size_t)(at - search->name) ||
                 strncmp(file, search->name, strlen(file)) != 0
           : !object->is_program)
        return false;
    const uintptr_t address = object->base + strtoul(at ? at + 1 : search->name, NULL, 16);
    search->found = (struct symbol){"", address, 0, !search->is_for_variable};
    if (!object_holds(object, address, search->is_for_variable ? PF_W : PF_X) ||
        (object_find_frame(object, address, &search->found) && search->found.address != address))
        return false;
    search->matches = 1;
    return true;
}

/* "step" from "ns::cpu<4>::step(int)"; empty for an operator, so that every symbol is tried. */
static void find_identifier(struct search *search)
{
    const char *const name = search->name;
    const char *end = name + strcspn(name, "(");
    const char *start = end;
    while (start > name && (isalnum((unsigned char)start[-1]) || start[-1] == '_'))
        start--;
    (void)snprintf(search->identifier, NAME_SIZE, "%.*s", (int)(end - start), start);
}

static bool look_up(const char *name, bool is_for_variable, struct symbol *symbol)
{
    static struct search search;
    search = (struct search){.name = name, .is_for_variable = is_for_variable};
    find_identifier(&search);
    const bool is_address = strncmp(name, "0x", 2) == 0 || strstr(name, "@0x");
    objects_visit(is_address ? search_by_address : search_by_name, &search);
    *symbol = search.found;
    return search.matches == 1;
}

bool lookup_function(const char *name, struct symbol *function)
{
    return look_up(name, false, function);
}

bool lookup_variable(const char *name, struct symbol *variable)
{
    return look_up(name, true, variable);
}

void lookup_plain_name(const struct symbol *function, char *name, size_t size)
{
    char stem[NAME_SIZE];
    char plain[NAME_SIZE];
    (void)snprintf(stem, sizeof stem, "%.*s", (int)strcspn(function->name, ".@"), function->name);
    char *const text = readable(stem, false);
    normalise(text, plain);
    free(text);
    for (char *mark = plain; (mark = strpbrk(mark, "#[]\\"));)
        *mark = '?'; /* as they would not stay text in a list of patterns */
    (void)snprintf(name, size, "%s", plain);
}

struct naming {
    uintptr_t address;
    char *name;
    size_t size;
    uintptr_t start; /* of the symbol, or 0 */
    bool is_special_copy;
};

static void name_if_around(const struct symbol *symbol, void *context)
{
    struct naming *const naming = context;
    if (naming->address - symbol->address >= symbol->size)
        return;
    lookup_plain_name(symbol, naming->name, naming->size);
    naming->start = symbol->address;
    naming->is_special_copy = is_special_copy(symbol->name);
}

static bool name_in_object(const struct object *object, void *context)
{
    const struct naming *const naming = context;
    if (!object_holds(object, naming->address, 0))
        return false;
    (void)snprintf(naming->name, naming->size, "%s%s0x%lx",
                   object->is_program ? "" : basename(object->path), object->is_program ? "" : "@",
                   naming->address - object->base);
    object_visit_symbols(object, name_if_around, context);
    return true;
}

uintptr_t lookup_name_at(uintptr_t address, char *name, size_t size)
{
    struct naming naming = {address, name, size, 0, false};
    (void)snprintf(name, size, "0x%lx", address);
    objects_visit(name_in_object, &naming);
    return naming.start;
}

bool lookup_is_special_copy(uintptr_t function)
{
    struct naming naming = {.address = function};
    objects_visit(name_in_object, &naming);
    return naming.is_special_copy;
}

struct offering {
    struct suggestions *suggestions;
    bool is_for_variable;
    bool is_stripped;
};

static void offer(const struct symbol *symbol, void *context)
{
    const struct offering *const offering = context;
    if (symbol->is_function == offering->is_for_variable)
        return;
    char *const text = readable(symbol->name, false);
    suggestions_offer(offering->suggestions, text);
    free(text);
}

static bool offer_all(const struct object *object, void *context)
{
    struct offering *const offering = context;
    offering->is_stripped |= object->is_program && object_is_stripped(object);
    object_visit_symbols(object, offer, offering);
    return false;
}

bool lookup_suggest(struct suggestions *suggestions, bool is_for_variable)
{
    struct offering offering = {suggestions, is_for_variable, false};
    objects_visit(offer_all, &offering);
    return offering.is_stripped;
}
