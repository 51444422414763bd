/* What a speculative process may do at each system call. A call without a rule is refused. */
#ifndef SF_POLICY_H
#define SF_POLICY_H

#include "base/compiler.h"
#include "host/trap.h"

#include <limits.h>

/* From a rule: the call cannot be made speculatively. */
#define SF_REFUSED LONG_MIN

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

/* The sandbox, as the rules see it. */
extern SF_THREAD bool sf_sandbox_is_main_thread;
sf_signals sf_sandbox_real_mask(sf_signals mask);
long sf_sandbox_call(const struct sf_call *call);

#endif
