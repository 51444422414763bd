#include "io/json_text.h"

#include "io/memory.h"

#include <ctype.h>
#include <stdlib.h>

json_t *name_as_json(const char *name)
{
    json_t *text = json_string(name);
    if (text)
        return text;
    char *const plain = format_text("%s", name);
    for (char *at = plain; *at; at++)
        *at = (char)(isascii(*at) ? *at : '?');
    text = json_string(plain);
    free(plain);
    return text;
}
