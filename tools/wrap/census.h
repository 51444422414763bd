/* A plain run of a SystemC simulator in which the adapter counts every notification. */
#ifndef TOOLS_CENSUS_H
#define TOOLS_CENSUS_H

#include "contract/findings.h"

#include <stddef.h>

/* The adapter has to be preloaded. The simulator's output goes to standard error. Ctrl-C ends it
 * and keeps the counts so far. */
struct findings *census_run(char **command, enum run_purpose purpose);

/* The entries for which `keep` holds, those most often inside a quantum first. To be freed. */
const struct design_entry **census_rank(const struct findings *findings,
                                        bool (*keep)(const struct design_entry *), size_t *count);

const char *census_kind_name(enum entry_kind kind);

#endif
