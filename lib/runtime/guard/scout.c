#include "runtime/guard/scout.h"

#include "host/local.h"
#include "host/spawn.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/scouting.h"
#include "runtime/guard/exchange.h"
#include "runtime/run/run.h"

static SF_LOCAL int scout_pid;
static struct sf_sandbox_settings settings;

void sf_scout_end(void)
{
    sf_scouting->is_running = false;
    for (;;)
        sf_syscall(SYS_exit_group, 0);
}

static void refuse_call(long number)
{
    (void)number;
    sf_scout_end();
}

static void become_scout(void)
{
    sf_run_take_role(SF_ROLE_SCOUT);
    settings.stack = (void *)(uintptr_t)sf_scratch.from;
    settings.refuse = refuse_call;
    settings.allows_random = true;
    settings.own_fds[0] = sf_move_high(sf_open_to_read("/proc/self/maps"));
    settings.own_fds[1] = settings.own_fds[2] = -1;
    if (!sf_sandbox_enter(&settings))
        sf_scout_end();
}

void sf_scout_start(const struct sf_survey *survey, const struct sf_sandbox_settings *sandbox)
{
    settings = *sandbox;
    sf_scouting_reset();
    const int pid = sf_spawn(survey, sandbox->threaded, sandbox->mask, become_scout);
    scout_pid = pid > 0 ? pid : 0;
    if (pid > 0)
        sf_run_count_fork();
    sf_forecast_hear_scout(pid > 0);
}

bool sf_scout_is_started(void)
{
    return scout_pid != 0;
}

void sf_scout_stop(void)
{
    if (!scout_pid)
        return;
    sf_spawn_kill(scout_pid);
    sf_scout_disown();
}

void sf_scout_disown(void)
{
    scout_pid = 0;
    sf_forecast_hear_scout(false);
}

uint64_t sf_scout_grant(uint64_t now, uint64_t wanted)
{
    if (!sf_scouting_advance(now, wanted))
        sf_scout_end();
    return sf_timeline_limit(&sf_run->timeline, wanted);
}

void sf_scout_event(uint64_t when)
{
    if (!sf_scouting_report(when))
        sf_scout_end();
}
