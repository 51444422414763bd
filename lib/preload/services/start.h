/* Starts libspecfork inside the simulator. */
#ifndef SF_PRELOAD_START_H
#define SF_PRELOAD_START_H

#include <specfork.h>
#include <stdbool.h>

extern bool preload_is_started;

/* Call it once everything that was asked for has been found. Ends the process if it fails. */
void preload_start(const struct specfork_options *options);

/* For the accesses of one more CPU or initiator. Ends the process if it fails. */
struct specfork_core *preload_create_core(void);

/* Whether the simulator has started this process, which is then left alone. */
bool preload_is_simulators_child(void);

#endif
