#include "runtime/sandbox/state.h"

#include "base/compiler.h"

#define STOP_SIGNALS (SF_SIGNAL(SIGTSTP) | SF_SIGNAL(SIGTTIN) | SF_SIGNAL(SIGTTOU))

static struct sf_sandbox sandbox;
const struct sf_sandbox *const sf_sandbox = &sandbox;

static SF_THREAD sf_signals believed_mask;
static SF_THREAD bool is_main_thread;

void sf_sandbox_reset(const struct sf_sandbox_settings *settings)
{
    sandbox = (struct sf_sandbox){.settings = *settings};
    believed_mask = settings->mask;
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

sf_signals sf_sandbox_mask(void)
{
    return believed_mask;
}

void sf_sandbox_set_mask(sf_signals mask)
{
    believed_mask = mask;
}

/* Handlers run in the original only. Ctrl-Z stops this process too, unless the SIGCHLD that its
 * stop causes would be noticed. */
sf_signals sf_sandbox_real_mask(sf_signals mask)
{
    sf_signals admitted = SF_FAULT_SIGNALS;
    if (!((sandbox.settings.handled | mask) & SF_SIGNAL(SIGCHLD)))
        admitted |= STOP_SIGNALS & ~sandbox.settings.handled;
    return ~((admitted & ~mask) | SF_SIGNAL(SIGSYS));
}
