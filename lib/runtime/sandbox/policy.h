/* What a speculative process may do at each system call. A call without a rule is refused. */
#ifndef SF_POLICY_H
#define SF_POLICY_H

#include "base/compiler.h"
#include "host/trap.h"
#include "runtime/sandbox/state.h"

enum {
    SF_USES_TABLES = 1,  /* needs the lock when there are threads, and never blocks */
    SF_AWAITS_INPUT = 2, /* what an idle helper thread blocks in */
};

struct sf_rule {
    const char *name;
    sf_trap_handler handle;
    unsigned flags;
};

/* Never NULL; the rule of an unknown call is empty. */
const struct sf_rule *sf_policy_rule(long number);

/* Returns the result of the call, or does not return if it is refused. */
long sf_policy_apply(const struct sf_call *call);

#endif
