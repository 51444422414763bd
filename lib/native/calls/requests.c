#include "native/calls/requests.h"

#include "native/agent/turns.h"
#include "native/calls/devices.h"
#include "native/calls/locks.h"
#include "native/calls/warps.h"

#include <asm/prctl.h>
#include <errno.h>
#include <sys/prctl.h>

static long answer(const long args[6])
{
    switch (args[1]) {
    case SPECFORK_IS_NATIVE: break;
    case SPECFORK_COMPRESS: warp_begin(RECORD_COMPRESS, (uint64_t)args[2]); break;
    case SPECFORK_FAST_FORWARD: warp_begin(RECORD_FAST_FORWARD, 0); break;
    case SPECFORK_OUTSIDE_TIME: warp_begin(RECORD_OUTSIDE_TIME, 0); break;
    case SPECFORK_WARP_END: warp_end(); break;
    case SPECFORK_TICK: device_tick((struct specfork_access *)args[2], (size_t)args[3]); break;
    case REQUEST_ORDER: lock_wait_until((uint64_t)args[2]); break;
    default: return -EINVAL;
    }
    return 0;
}

long call_prctl(const struct sf_call *call)
{
    if ((int)call->args[0] == SPECFORK_PRCTL)
        return answer(call->args);
    if ((int)call->args[0] == PR_SET_SYSCALL_USER_DISPATCH) {
        NOTE("a program that traps its own system calls cannot be followed, so that has failed "
             "with EINVAL");
        return -EINVAL;
    }
    const long result = pass_on(call);
    if ((int)call->args[0] == PR_SET_NAME)
        sf_syscall(SYS_prctl, PR_GET_NAME, self.task->name);
    return result;
}

bool keeps_thread_pointer(const struct sf_call *call)
{
    return (int)call->args[0] != ARCH_SET_FS;
}

/* All that we know of the thread lies behind it. */
long call_set_thread_pointer(const struct sf_call *call)
{
    (void)call;
    FAIL("'%s' moves its thread pointer, and so cannot be on virtual time; if it is written in Go, "
         "build it with -ldflags=-linkmode=external",
         self.task->name);
}
