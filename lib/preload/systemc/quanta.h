/* Hands out specfork's quanta to SystemC processes: through the quantum keeper, or, for models
 * that read the global quantum themselves (VCML), by overwriting it while they look. */
#ifndef SF_SYSTEMC_QUANTA_H
#define SF_SYSTEMC_QUANTA_H

#include <stdbool.h>

void quanta_attach(void);

/* At the start of the simulation. */
void quanta_begin(bool has_hooks_named);

/* Whether any process uses a keeper. */
extern bool quanta_are_kept;

#endif
