#include "preload/services/start.h"

#include "preload/services/status.h"

#include <errno.h>
#include <specfork-memory.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define OWNER_VARIABLE "SPECFORK_WRAPPED_PID"

bool preload_is_started;

void preload_start(const struct specfork_options *options)
{
    const int saved_errno = errno;
    const int error = specfork_start(options);
    if (error == -EALREADY)
        status_fail("this program calls specfork itself; run it without naming anything to hook");
    if (error)
        status_fail("the options were refused; see the message above");

    char pid[16];
    (void)snprintf(pid, sizeof pid, "%d", getpid());
    (void)setenv(OWNER_VARIABLE, pid, 1);
    struct findings *const findings = status_open();
    if (findings)
        findings->active = true;
    status_close(findings);
    preload_is_started = true;
    errno = saved_errno;
}

struct specfork_core *preload_create_core(void)
{
    struct specfork_core *const core = specfork_core_create();
    if (!core)
        status_fail("the accesses of another CPU or initiator cannot be followed");
    return core;
}

bool preload_is_simulators_child(void)
{
    const char *const owner = secure_getenv(OWNER_VARIABLE);
    return owner && strtol(owner, NULL, 10) != getpid();
}
