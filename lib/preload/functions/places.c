#include "preload/functions/places.h"

#include "preload/patch/lookup.h"
#include "preload/services/status.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NAME_SIZE 256
#define BLANKS " \t"
#define DIGEST_FACTOR UINT64_C(0x9e3779b97f4a7c15)

struct parser {
    const char *flag;
    const char *at;
    char name[NAME_SIZE]; /* the latest */
    struct type type;
    struct place place;
    struct suggestions suggestions;
};

__attribute__((format(printf, 2, 3))) static _Noreturn void refuse(const struct parser *parser,
                                                                   const char *format, ...)
{
    static char fault[4 * NAME_SIZE + SUGGESTIONS * SUGGESTION_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    status_fail("%s '%s': %s", parser->flag, parser->place.text, fault);
}

static bool accept(struct parser *parser, const char *token)
{
    parser->at += strspn(parser->at, BLANKS);
    const bool is_there = strncmp(parser->at, token, strlen(token)) == 0;
    parser->at += is_there ? strlen(token) : 0;
    parser->at += strspn(parser->at, BLANKS);
    return is_there;
}

static uint64_t read_number(struct parser *parser)
{
    char *end;
    if (!isdigit((unsigned char)*parser->at))
        refuse(parser, "a number is missing before '%s'", parser->at);
    const bool is_hexadecimal = strncasecmp(parser->at, "0x", 2) == 0;
    const uint64_t number = strtoull(parser->at, &end, is_hexadecimal ? 16 : 10);
    parser->at = end;
    return number;
}

/* The name of a library, before an address, may hold dots. */
static void read_name(struct parser *parser)
{
    const char *const address = strstr(parser->at, "@0x");
    const char *const tail = address ? address : parser->at;
    const size_t length = (size_t)(tail - parser->at) + strcspn(tail, ".-[]/&" BLANKS);
    if (length == 0)
        refuse(parser, "a name is missing before '%s'", parser->at);
    (void)snprintf(parser->name, sizeof parser->name, "%.*s", (int)length, parser->at);
    parser->at += length;
    parser->suggestions = (struct suggestions){.wanted = parser->name};
}

static void begin_at_argument(struct parser *parser, uint64_t number,
                              const struct subject *function)
{
    const struct signature *const signature = &function->signature;
    const unsigned count = signature->is_whole ? signature->count : TYPES_MAX_ARGUMENTS;
    if (number < 1 || number > count)
        refuse(parser, "'%s' has %s%u integer or pointer arguments, which count from 1",
               function->name, signature->is_whole ? "" : "at most ", count);
    parser->place.argument = (unsigned)number;
    parser->type = signature->arguments[number - 1];
    if (parser->type.kind == TYPE_UNKNOWN)
        parser->type.bytes = sizeof(int);
}

static void read_root(struct parser *parser, const struct subject *function)
{
    const struct signature *const signature = &function->signature;
    if (isdigit((unsigned char)*parser->at) && strncmp(parser->at, "0x", 2) != 0) {
        begin_at_argument(parser, read_number(parser), function);
        return;
    }
    read_name(parser);
    for (unsigned i = 0; i < signature->count; i++) {
        if (signature->names[i] && strcmp(signature->names[i], parser->name) == 0) {
            begin_at_argument(parser, i + 1, function);
            return;
        }
        if (signature->names[i])
            suggestions_offer(&parser->suggestions, signature->names[i]);
    }
    struct symbol variable;
    if (!lookup_variable(parser->name, &variable)) {
        (void)lookup_suggest(&parser->suggestions, true);
        refuse(parser, "'%s' is no global or static variable, and no argument of '%s'%s; %s",
               parser->name, function->name, suggestions_text(&parser->suggestions),
               signature->count ? "a local variable cannot be named"
                                : "without debug information, give an argument's number");
    }
    parser->place.offsets[0] = variable.address;
    parser->type = types_of_variable(variable.address);
    if (parser->type.bytes == 0)
        parser->type.bytes = variable.size;
}

static void follow_pointer(struct parser *parser)
{
    if (++parser->place.depth == PLACE_MAX_DEPTH)
        refuse(parser, "it leads through more than %d pointers", PLACE_MAX_DEPTH - 1);
    parser->type =
        parser->type.kind == TYPE_POINTER ? types_target(&parser->type) : (struct type){0};
}

static bool enter_if_named(const struct member *member, void *context)
{
    struct parser *const parser = context;
    suggestions_offer(&parser->suggestions, member->name);
    if (strcmp(member->name, parser->name) != 0)
        return false;
    parser->place.offsets[parser->place.depth] += member->offset;
    parser->place.mask = member->mask ? member->mask : UINT64_MAX;
    parser->type = member->type;
    return true;
}

static void read_field(struct parser *parser, bool has_arrow)
{
    const bool may_be_pointer = has_arrow || place_is_argument(&parser->place);
    if (parser->type.kind == TYPE_POINTER || (parser->type.kind != TYPE_RECORD && may_be_pointer))
        follow_pointer(parser);
    if (isdigit((unsigned char)*parser->at)) {
        parser->place.offsets[parser->place.depth] += read_number(parser);
        parser->type = (struct type){0};
        return;
    }
    read_name(parser);
    const struct type record = parser->type;
    if (record.kind != TYPE_RECORD)
        refuse(parser,
               "no struct or class is known to stand before '%s'; build with -g, or give the "
               "field's offset and size in bytes, as in 1->136/4",
               parser->name);
    if (!types_visit_members(&record, enter_if_named, parser))
        refuse(parser, "there is no field '%s'%s", parser->name,
               suggestions_text(&parser->suggestions));
}

static bool has_one_dimension(Dwarf_Die array)
{
    return dwarf_child(&array, &array) == 0 && dwarf_siblingof(&array, &array) != 0;
}

static void read_index(struct parser *parser)
{
    const uint64_t index = read_number(parser);
    const struct type whole = parser->type;
    if (whole.kind == TYPE_POINTER)
        follow_pointer(parser);
    else if (whole.kind == TYPE_ARRAY && has_one_dimension(whole.entry))
        parser->type = types_target(&whole);
    else
        refuse(parser, "no pointer or simple array is known to stand before the index; build "
                       "with -g, or give the offset and size in bytes, as in table.16/4");
    if (!accept(parser, "]"))
        refuse(parser, "a ] is missing");
    if (whole.kind == TYPE_ARRAY && whole.bytes &&
        index >= whole.bytes / sf_max(1, parser->type.bytes))
        refuse(parser, "the index lies beyond the array");
    parser->place.offsets[parser->place.depth] += index * parser->type.bytes;
}

struct place place_resolve(const char *flag, const char *text, const struct subject *function)
{
    static struct parser parser;
    parser = (struct parser){flag, text, .place = {.text = text, .mask = UINT64_MAX}};
    read_root(&parser, function);
    for (bool has_arrow;;) {
        if ((has_arrow = accept(&parser, "->")) || accept(&parser, "."))
            read_field(&parser, has_arrow);
        else if (accept(&parser, "["))
            read_index(&parser);
        else
            break;
    }
    const uint64_t bytes = accept(&parser, "/") ? read_number(&parser) : parser.type.bytes;
    if (accept(&parser, "&"))
        parser.place.mask = read_number(&parser);
    if (!accept(&parser, "") || *parser.at)
        refuse(&parser, "'%s' is not understood; write NAME, N, NAME.FIELD or N->OFFSET/BYTES",
               parser.at);
    if (bytes == 0 || bytes > (place_is_argument(&parser.place) ? sizeof bytes : PLACE_LARGEST))
        refuse(&parser, "its size is %s; add it in bytes, as in /4",
               bytes ? "too large to compare at each call" : "unknown");
    if (bytes > sizeof bytes && parser.place.mask != UINT64_MAX)
        refuse(&parser, "only a number of up to 8 bytes can have a mask");
    parser.place.bytes = (unsigned)bytes;
    return parser.place;
}

struct place place_resolve_number(const char *flag, const char *text,
                                  const struct subject *function)
{
    if (!text)
        return (struct place){0};
    const struct place place = place_resolve(flag, text, function);
    if (place.bytes > sizeof(uint64_t) || (place.bytes & (place.bytes - 1)))
        status_fail("%s '%s': it has %u bytes, so it is no integer; name a field of it", flag, text,
                    place.bytes);
    return place;
}

uint64_t place_load(const void *address, unsigned bytes)
{
    uint64_t value = 0;
    if (bytes == sizeof(uint64_t))
        memcpy(&value, address, sizeof(uint64_t));
    else if (bytes == sizeof(uint32_t))
        memcpy(&value, address, sizeof(uint32_t));
    else
        for (unsigned i = bytes; i > 0; i--)
            value = value << 8 | ((const uint8_t *)address)[i - 1];
    return value;
}

void place_store(void *address, unsigned bytes, uint64_t value)
{
    if (bytes == sizeof(uint64_t))
        memcpy(address, &value, sizeof(uint64_t));
    else if (bytes == sizeof(uint32_t))
        memcpy(address, &value, sizeof(uint32_t));
    else
        for (unsigned i = 0; i < bytes; i++)
            ((volatile uint8_t *)address)[i] = (uint8_t)(value >> 8 * i);
}

uint64_t place_read(const struct place *place, const void *address)
{
    if (place->bytes <= sizeof(uint64_t))
        return place_load(address, place->bytes) & place->mask;
    uint64_t digest = 0;
    for (size_t at = 0; at < place->bytes; at += sizeof digest) {
        const uint64_t word = place_load((const char *)address + at,
                                         (unsigned)sf_min(sizeof word, place->bytes - at));
        digest = ((digest ^ digest >> 32) + word) * DIGEST_FACTOR;
    }
    return digest;
}
