#include "contract/access_format.h"

#include "base/duration.h"
#include "base/text_file.h"
#include "contract/specification.h"

#include <string.h>

/* The widest that a CPU's ordinary load or store has. */
#define USUAL_BYTES 8

static const char *take_option(char *option, bool is_write, struct access_format *format)
{
    const char *const key = sf_text_trim(strsep(&option, "="));
    const char *const value = option ? sf_text_trim(option) : "";
    if (*value && strcmp(key, "bytes") == 0)
        return sf_parse_duration(value, 0, &format->bytes) || format->bytes == 0
                   ? "bytes= takes a number above 0; for an argument or a field, use size="
                   : NULL;
    if (*value && strcmp(key, "size") == 0) {
        format->size = value;
    } else if (*value && strcmp(key, "cpu") == 0) {
        format->cpu = value;
    } else if (*value && is_write && (strcmp(key, "if") == 0 || strcmp(key, "unless") == 0)) {
        format->condition = value;
        format->is_negated = *key == 'u';
    } else {
        return "behind the address may come bytes=N, size=PLACE and cpu=PLACE, and for --write "
               "also if=PLACE or unless=PLACE";
    }
    return NULL;
}

const char *access_format_parse(char *text, bool is_write, struct access_format *format)
{
    const char *const colon = specification_colon(text);
    if (!colon || colon == text)
        return "write NAME:ADDRESS, where ADDRESS is an argument's name or number, or a field";
    char *rest = text + (colon - text);
    *rest++ = '\0';
    *format = (struct access_format){text, sf_text_trim(strsep(&rest, ",")), .bytes = USUAL_BYTES};
    const char *fault = *format->address ? NULL : "the address is missing behind the colon";
    while (rest && !fault)
        fault = take_option(strsep(&rest, ","), is_write, format);
    return fault;
}
