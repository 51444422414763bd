/* A plain run of a SystemC simulator in which the adapter counts every notification. */
#ifndef TOOLS_SURVEY_H
#define TOOLS_SURVEY_H

#include "preload/session.h"

#include <stddef.h>

/* The simulator's output goes to standard error. Ctrl-C ends it and keeps the counts so far. */
struct session *survey_run(char **command, enum session_purpose purpose);

/* The entries for which `keep` holds, those most often inside a quantum first. To be freed. */
const struct session_entry **survey_rank(const struct session *session,
                                         bool (*keep)(const struct session_entry *), size_t *count);

const char *survey_kind_name(enum entry_kind kind);

#endif
