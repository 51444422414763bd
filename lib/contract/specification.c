#include "contract/specification.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define LAST_ARGUMENT 12

const char *specification_parse(const char *text, enum argument_rule rule,
                                struct specification *specification)
{
    const char *const colon = strrchr(text, ':');
    /* C++ has colons too: in "cpu::step" and in "[abi:cxx11]". */
    const bool has_number = colon && (colon == text || colon[-1] != ':') && !strchr(colon, ']');
    *specification = (struct specification){has_number ? (size_t)(colon - text) : strlen(text), 0};
    if (specification->name_length == 0)
        return "it names no function";
    if (!has_number)
        return rule == ARGUMENT_REQUIRED
                   ? "add :N, the number of the argument that holds the length"
                   : NULL;
    if (rule == ARGUMENT_NONE)
        return "the length is the function's result, so leave out :N";
    char *end;
    const long number = strtol(colon + 1, &end, 10);
    if (*end || number < 1 || number > LAST_ARGUMENT)
        return "N counts integer arguments, from 1 to 12";
    specification->argument = (unsigned)number;
    return NULL;
}
