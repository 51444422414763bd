/* The rules for calls that change the address space. */
#ifndef SF_MAPPINGS_H
#define SF_MAPPINGS_H

#include "host/trap.h"

long sf_memory_map(const struct sf_call *call);
long sf_memory_change(const struct sf_call *call);
long sf_memory_advise(const struct sf_call *call);

#endif
