/* Numbers in a CSV, with either decimal mark and with or without separators for thousands. */
#ifndef TOOLS_NUMBERS_H
#define TOOLS_NUMBERS_H

#include "sweep/table.h"

/* The mark that these columns show beyond doubt: '.', ',', or 0. */
char numbers_decimal_mark(const struct table *table, const int *columns, size_t count);

/* NAN for an empty cell. Ends the program, naming the line, if it is no number or is ambiguous. */
double numbers_read(const struct table *table, const struct row *row, int column, char mark);

#endif
