/* What Linux keeps for a process beside its memory, for a test to change and to describe. */
#ifndef TESTS_PROCESS_STATE_H
#define TESTS_PROCESS_STATE_H

#include <stdint.h>
#include <stdio.h>

void prepare_process_state(void);

/* Changes one item, chosen by `dice`. Returns what the change gave. */
uint64_t change_process_state(uint64_t dice);

/* One line. */
void describe_process_state(FILE *to);

#endif
