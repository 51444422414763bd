/* The rules for calls that change the address space. */
#ifndef SF_MAPPINGS_H
#define SF_MAPPINGS_H

#include "host/trap.h"

/* Set by each call that is let through. */
extern bool sf_memory_layout_changed;

long sf_memory_map(const struct sf_call *call);
long sf_memory_change(const struct sf_call *call);
long sf_memory_advise(const struct sf_call *call);

#endif
