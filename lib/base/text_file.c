#include "base/text_file.h"

#include "base/units.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_FILE (1024 * SF_MIB)
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"
#define DOS_END_OF_FILE '\x1a'

static const char *read_all(FILE *file, struct sf_text *text)
{
    for (size_t capacity = 4096; !feof(file); capacity *= 2) {
        if (capacity > LARGEST_FILE)
            return "it is larger than 1 GiB";
        char *const bytes = realloc(text->bytes, capacity + 2);
        if (!bytes)
            return strerror(ENOMEM);
        text->bytes = bytes;
        text->size += fread(bytes + text->size, 1, capacity - text->size, file);
        if (ferror(file))
            return strerror(errno);
    }
    return NULL;
}

/* Surrogates are passed on one by one: no name or number that is looked for has any. */
static const char *convert_utf16(struct sf_text *text, bool big_endian)
{
    const unsigned char *const in = (unsigned char *)text->bytes;
    unsigned char *const out = malloc(text->size / 2 * 3 + 2);
    if (!out)
        return strerror(ENOMEM);
    size_t size = 0;
    for (size_t i = 0; i + 1 < text->size; i += 2) {
        const unsigned code = (unsigned)in[i + !big_endian] << 8 | in[i + big_endian];
        if (code >= 0x800)
            out[size++] = (unsigned char)(0xe0 | code >> 12);
        if (code >= 0x80)
            out[size++] = (unsigned char)((code >= 0x800 ? 0x80 : 0xc0) | (code >> 6 & 0x3f));
        out[size++] = (unsigned char)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
    }
    free(text->bytes);
    text->bytes = (char *)out;
    text->size = size;
    return NULL;
}

static void normalise(struct sf_text *text)
{
    char *const bytes = text->bytes;
    size_t size = 0;
    bytes[text->size] = '\0';
    for (size_t i = 0; i < text->size; i++) {
        if (bytes[i] == BYTE_ORDER_MARK[0] && strncmp(bytes + i, BYTE_ORDER_MARK, 3) == 0)
            i += 2;
        else if (bytes[i] != '\r' && bytes[i] != DOS_END_OF_FILE)
            bytes[size++] = bytes[i];
        else if (bytes[i] == '\r' && bytes[i + strspn(bytes + i, "\r")] != '\n')
            bytes[size++] = '\n';
    }
    if (size > 0 && bytes[size - 1] != '\n')
        bytes[size++] = '\n';
    bytes[size] = '\0';
    text->size = size;
}

const char *sf_text_load(const char *path, struct sf_text *text)
{
    *text = (struct sf_text){0};
    FILE *const file = fopen(path, "re");
    if (!file)
        return strerror(errno);
    const char *fault = read_all(file, text);
    (void)fclose(file);
    if (!fault && text->size >= 2) {
        const bool big_endian = memcmp(text->bytes, "\xfe\xff", 2) == 0 || !text->bytes[0];
        if (big_endian || memcmp(text->bytes, "\xff\xfe", 2) == 0 || !text->bytes[1])
            fault = convert_utf16(text, big_endian);
    }
    if (!fault && text->bytes && memchr(text->bytes, '\0', text->size))
        fault = "it is not text in UTF-8 or UTF-16";
    if (fault)
        sf_text_free(text);
    else if (text->bytes)
        normalise(text);
    return fault;
}

void sf_text_free(struct sf_text *text)
{
    free(text->bytes);
    *text = (struct sf_text){0};
}

char *sf_text_next_line(struct sf_text *text)
{
    if (text->position == text->size)
        return NULL;
    char *const line = text->bytes + text->position;
    const size_t length = strcspn(line, "\n");
    line[length] = '\0';
    text->position += length + 1;
    text->line++;
    return line;
}

char *sf_text_trim(char *line)
{
    for (char *space; (space = strstr(line, NO_BREAK_SPACE));)
        space[0] = space[1] = ' ';
    line += strspn(line, " \t");
    size_t length = strlen(line);
    while (length > 0 && (line[length - 1] == ' ' || line[length - 1] == '\t'))
        line[--length] = '\0';
    return line;
}
