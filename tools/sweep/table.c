#include "sweep/table.h"

#include "base/text_file.h"
#include "base/ticks.h"
#include "io/memory.h"
#include "io/status.h"

#include <csv.h>
#include <ctype.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>

#define DELIMITERS ",;\t|"

struct reader {
    struct table *table;
    struct row row;
    size_t line;
};

void row_add(struct row *row, const char *text)
{
    row->cells = grow(row->cells, row->count, sizeof *row->cells);
    row->cells[row->count++] = format_text("%s", text);
}

void row_add_text(struct row *row, const char *text)
{
    char *end;
    (void)strtod(text, &end);
    char *const safe = format_text("%s%s", *end && strchr("=+-@\t\r", *text) ? "'" : "", text);
    row_add(row, safe);
    free(safe);
}

void row_free(struct row *row)
{
    for (size_t i = 0; i < row->count; i++)
        free(row->cells[i]);
    free(row->cells);
    *row = (struct row){0};
}

const char *row_cell(const struct row *row, int column)
{
    return column >= 0 && (size_t)column < row->count ? row->cells[column] : "";
}

void row_write(FILE *to, const struct row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        const char *const cell = row->cells[i];
        (void)fputs(i ? "," : "", to);
        if (strpbrk(cell, DELIMITERS "\"\r\n "))
            (void)csv_fwrite(to, cell, strlen(cell));
        else
            (void)fputs(cell, to);
    }
    (void)fputc('\n', to);
}

static void on_cell(void *text, size_t length, void *context)
{
    struct reader *const reader = context;
    if (reader->row.count == 0)
        reader->row.line = reader->line;
    row_add(&reader->row, length ? text : "");
}

static void on_row(int end, void *context)
{
    (void)end;
    struct reader *const reader = context;
    struct table *const table = reader->table;
    bool is_blank = true;
    for (size_t i = 0; i < reader->row.count; i++)
        is_blank &= !reader->row.cells[i][strspn(reader->row.cells[i], " \t")];
    if (is_blank) {
        row_free(&reader->row);
    } else if (table->header.count == 0) {
        table->header = reader->row;
    } else {
        table->rows = grow(table->rows, table->row_count, sizeof *table->rows);
        table->rows[table->row_count++] = reader->row;
    }
    reader->row = (struct row){0};
}

static void normalise_name(char *name)
{
    const char *const trimmed = sf_text_trim(name);
    memmove(name, trimmed, strlen(trimmed) + 1);
    for (; *name; name++)
        *name = (char)(*name == ' ' || *name == '-' ? '_' : tolower((unsigned char)*name));
}

/* The delimiter beside the key, if the line has the key as a whole cell; else 0. */
static char delimiter_beside(const char *line, const char *key)
{
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        char *const copy = format_text("%s", line);
        bool found = false;
        char *rest = strchr(copy, *delimiter) ? copy : NULL;
        for (char *cell; (cell = strsep(&rest, (char[]){*delimiter, 0}));) {
            for (char *quote; (quote = strchr(cell, '"'));)
                *quote = ' ';
            normalise_name(cell);
            found |= strcmp(cell, key) == 0;
        }
        free(copy);
        if (found)
            return *delimiter;
    }
    return 0;
}

static int is_blank(unsigned char character)
{
    return character == ' ';
}

struct table table_read(const char *path, const char *key)
{
    struct table table = {.path = path};
    struct sf_text text;
    const char *const fault = sf_text_load(path, &text);
    if (fault)
        errx(STATUS_FAILED, "cannot read '%s': %s; give a CSV file", path, fault);
    const char *line;
    while ((line = sf_text_next_line(&text)) && !(table.delimiter = delimiter_beside(line, key)))
        continue;
    if (!line)
        errx(STATUS_FAILED,
             "'%s' has no header line with the column %s; name the columns, with "
             "commas, semicolons or tabs between them",
             path, key);

    struct csv_parser parser;
    struct reader reader = {.table = &table};
    (void)csv_init(&parser, CSV_APPEND_NULL);
    csv_set_delim(&parser, (unsigned char)table.delimiter);
    csv_set_space_func(&parser, is_blank);
    for (; line; line = sf_text_next_line(&text)) {
        reader.line = text.line;
        (void)csv_parse(&parser, line, strlen(line), on_cell, on_row, &reader);
        (void)csv_parse(&parser, "\n", 1, on_cell, on_row, &reader);
    }
    table.ends_in_quote = parser.quoted;
    row_free(&reader.row);
    csv_free(&parser);
    sf_text_free(&text);
    for (size_t i = 0; i < table.header.count; i++)
        normalise_name(table.header.cells[i]);
    return table;
}

int table_column(const struct table *table, const char *name)
{
    int found = -1;
    for (size_t i = 0; i < table->header.count; i++) {
        if (strcmp(table->header.cells[i], name) != 0)
            continue;
        if (found >= 0)
            errx(STATUS_FAILED, "%s:%zu: two columns are named %s; rename one", table->path,
                 table->header.line, name);
        found = (int)i;
    }
    return found;
}
