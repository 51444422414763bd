/* The event dependency graph of a profile: which events matter, and its file formats. */
#ifndef TOOLS_GRAPH_H
#define TOOLS_GRAPH_H

#include "contract/findings.h"

#include <stdio.h>

/* One flag for each entry: whether it can lead to a watched event. If nothing is watched, whether
 * it can lead to a module that holds an initiator. To be freed. */
bool *graph_find_relevant(const struct findings *findings);

void graph_write_dot(FILE *to, const struct findings *findings, const bool *relevant);
void graph_write_json(FILE *to, const struct findings *findings, const bool *relevant);

#endif
