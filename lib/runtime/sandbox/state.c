#include "runtime/sandbox/state.h"

#include "base/compiler.h"

static struct sf_sandbox sandbox;
const struct sf_sandbox *const sf_sandbox = &sandbox;

static SF_THREAD bool is_main_thread;
static SF_THREAD volatile long in_progress = SF_NO_CALL;

void sf_sandbox_reset(const struct sf_sandbox_settings *settings)
{
    sandbox = (struct sf_sandbox){*settings, .lacks_locks = !sf_locks_renew(settings->locks)};
    is_main_thread = true;
}

void sf_sandbox_demand_repeat(void)
{
    if (!sandbox.must_repeat)
        sandbox.repeated_call = in_progress;
    sandbox.must_repeat = true;
}

bool sf_sandbox_is_main_thread(void)
{
    return is_main_thread;
}

long sf_sandbox_call_in_progress(void)
{
    return in_progress;
}

void sf_sandbox_note_call(long number)
{
    in_progress = number;
}
