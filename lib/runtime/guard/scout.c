#include "runtime/guard/scout.h"

#include "host/local.h"
#include "host/spawn.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/scouting.h"
#include "runtime/guard/exchange.h"
#include "runtime/run/run.h"

/* Long enough to make the fork cheap; short enough that output is not held for long. */
#define LONGEST_RUN_ON (70 * SF_MS)
#define QUIET_RUN_ON (8 * SF_MS)
#define QUANTA_PER_CLOCK_READING 8

static SF_LOCAL int scout_pid;
static struct sf_sandbox_settings settings;

static struct {
    void (*finish)(void); /* NULL in a scout that was started as one */
    uint64_t deadline;
    uint64_t quiet_deadline;
} run_on;

void sf_scout_end(void)
{
    sf_scouting->is_running = false;
    if (run_on.finish)
        run_on.finish();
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

void sf_scout_run_on(void (*finish)(void))
{
    const uint64_t time = sf_clock_ns();
    run_on = (__typeof__(run_on)){finish, time + sf_run_patience(LONGEST_RUN_ON),
                                  time + sf_run_patience(QUIET_RUN_ON)};
    sf_run_take_role(SF_ROLE_SCOUT);
    sf_sandbox_stop_holding(refuse_call);
    sf_scouting_reset();
}

uint64_t sf_scout_grant(uint64_t now, uint64_t wanted)
{
    if (!sf_scouting_advance(now, wanted, !run_on.finish))
        sf_scout_end();
    if (SF_UNLIKELY(run_on.finish) && sf_run->counters.quanta % QUANTA_PER_CLOCK_READING == 0) {
        sf_exchange->heartbeat = sf_run->counters.quanta + 1;
        if (sf_clock_ns() > sf_min(run_on.deadline, run_on.quiet_deadline))
            sf_scout_end();
    }
    return sf_timeline_limit(&sf_run->timeline, wanted);
}

void sf_scout_event(uint64_t when)
{
    if (!sf_scouting_report(when, !run_on.finish))
        sf_scout_end();
    if (run_on.finish)
        run_on.quiet_deadline = sf_clock_ns() + sf_run_patience(QUIET_RUN_ON);
}
