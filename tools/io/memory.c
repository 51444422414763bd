#include "io/memory.h"

#include "io/status.h"

#include <ctype.h>
#include <err.h>
#include <stdarg.h>
#include <stdlib.h>

void *allocate(size_t count, size_t size)
{
    void *const memory = calloc(count + 1, size);
    if (!memory)
        err(STATUS_FAILED, "out of memory");
    return memory;
}

/* The capacity is the next power of two. */
void *grow(void *items, size_t count, size_t size)
{
    void *const grown =
        count & (count - 1) ? items : reallocarray(items, count ? 2 * count : 1, size);
    if (!grown)
        err(STATUS_FAILED, "out of memory");
    return grown;
}

char *format_text(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        err(STATUS_FAILED, "out of memory");
    return text;
}

FILE *open_text(char **text, size_t *size)
{
    FILE *const stream = open_memstream(text, size);
    if (!stream)
        err(STATUS_FAILED, "out of memory");
    return stream;
}

char *printable_text(const char *bytes, size_t length)
{
    char *text;
    size_t size;
    FILE *const to = open_text(&text, &size);
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)bytes[i];
        (void)fprintf(to, isprint(byte) ? "%c" : "\\x%02x", byte);
    }
    (void)fclose(to);
    return text;
}
