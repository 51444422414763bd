/* CSV files: written strictly, and read as people and spreadsheets really save them. */
#ifndef TOOLS_TABLE_H
#define TOOLS_TABLE_H

#include <stdbool.h>
#include <stdio.h>

struct row {
    size_t line; /* in the file */
    size_t count;
    char **cells;
};

struct table {
    const char *path;
    char delimiter;
    struct row header; /* in lower case, with _ for blanks */
    size_t row_count;
    struct row *rows;   /* without the blank ones */
    bool ends_in_quote; /* the last row is cut short, and left out */
};

/* The header is the first line that has the column `key`. Ends the program if there is none. */
struct table table_read(const char *path, const char *key);

/* The column's index, or -1. Ends the program if two have that name. */
int table_column(const struct table *table, const char *name);

/* "" if the column is -1 or the row is shorter. */
const char *row_cell(const struct row *row, int column);

void row_add(struct row *row, const char *text);
/* Text that a spreadsheet would take for a formula gets an apostrophe before it. */
void row_add_text(struct row *row, const char *text);
void row_free(struct row *row);
void row_write(FILE *to, const struct row *row);

#endif
