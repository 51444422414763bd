#include "contract/specification.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define LAST_ARGUMENT 12

/* C++ has colons too: in "cpu::step" and in "[abi:cxx11]". */
const char *specification_colon(const char *text)
{
    for (const char *at = text + strlen(text); at-- > text;) {
        const bool is_in_tag = at - text >= 4 && strncmp(at - 4, "[abi", 4) == 0;
        if (*at == ':' && at[1] != ':' && (at == text || at[-1] != ':') && !is_in_tag)
            return at;
    }
    return NULL;
}

const char *specification_parse(const char *text, enum argument_rule rule,
                                struct specification *specification)
{
    const char *const colon = specification_colon(text);
    *specification = (struct specification){colon ? (size_t)(colon - text) : strlen(text), 0};
    if (specification->name_length == 0)
        return "it names no function";
    if (!colon)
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
