#include "runtime/guard/cpu_limit.h"

#include "base/ticks.h"
#include "base/units.h"
#include "host/linux.h"
#include "host/local.h"

#include <sys/resource.h>

static SF_LOCAL struct {
    int pid;
    uint64_t charged_ns;
    uint64_t total_ns;
} leaders;

void sf_cpu_limit_charge(int leader_pid)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    sf_syscall(SYS_getrlimit, RLIMIT_CPU, &limit);
    if (limit.rlim_cur == RLIM_INFINITY)
        return;
    const uint64_t before = leader_pid == leaders.pid ? leaders.charged_ns : 0;
    leaders.pid = leader_pid;
    leaders.charged_ns = sf_max(before, sf_cpu_ns(leader_pid));
    leaders.total_ns += leaders.charged_ns - before;

    const uint64_t seconds = (leaders.total_ns + sf_cpu_ns(0)) / SF_SECOND;
    if (seconds < limit.rlim_cur)
        return;
    sf_syscall(SYS_kill, sf_syscall(SYS_getpid), seconds >= limit.rlim_max ? SIGKILL : SIGXCPU);
    limit.rlim_cur++;
    sf_syscall(SYS_setrlimit, RLIMIT_CPU, &limit);
}
