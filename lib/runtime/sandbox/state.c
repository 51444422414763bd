#include "runtime/sandbox/state.h"

#include "base/compiler.h"

static struct sf_sandbox sandbox;
const struct sf_sandbox *const sf_sandbox = &sandbox;

static SF_THREAD bool is_main_thread;

void sf_sandbox_reset(const struct sf_sandbox_settings *settings)
{
    sandbox = (struct sf_sandbox){*settings, .lacks_locks = !sf_locks_renew(settings->locks)};
    is_main_thread = true;
}

void sf_sandbox_demand_repeat(void)
{
    sandbox.must_repeat = true;
}

void sf_sandbox_stop_holding(void (*refuse)(long number))
{
    sandbox.settings.holds = false;
    sandbox.settings.refuse = refuse;
}

bool sf_sandbox_is_main_thread(void)
{
    return is_main_thread;
}
