/* A sweep's CSV file. Rows are appended as runs finish, so an interrupted sweep can resume. */
#ifndef TOOLS_LEDGER_H
#define TOOLS_LEDGER_H

#include "sweep/table.h"

/* Keeps the rows that the file has. Ends the program if it is not this sweep's. */
void ledger_open(const char *path);

/* Takes in a file that holds one row of this sweep. */
void ledger_merge(const char *path);

/* Takes the row over. */
void ledger_add(size_t run, struct row row);

/* The runs that have no row yet, or that of a failure. To be freed. */
size_t *ledger_due(size_t *count);

struct tally {
    size_t missing;
    size_t failed;
};
struct tally ledger_tally(void);

/* Puts the rows in the order of the grid. */
void ledger_close(void);

#endif
