/* The start and the end of a run, and what becomes of it in the simulator's own children. */
#include "base/message.h"
#include "contract/private.h"
#include "host/linux.h"
#include "host/spawn.h"
#include "runtime/api/accesses.h"
#include "runtime/api/calls.h"
#include "runtime/api/events.h"
#include "runtime/api/images.h"
#include "runtime/api/inbox.h"
#include "runtime/api/probing.h"
#include "runtime/api/report.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/hints.h"
#include "runtime/guard/backup.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/scout.h"
#include "runtime/run/costs.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_running_here(void)
{
    return sf_process->role != SF_ROLE_UNSTARTED && sf_run->pid == getpid();
}

static void leave_run_in_child(void)
{
    if (sf_process->role == SF_ROLE_BACKUP)
        sf_backup_disown();
    if (!sf_spawn_in_progress())
        sf_journal_leave();
}

void specfork_private_leave_trunk(void)
{
    sf_exchange_leave();
    sf_journal_leave();
}

/* Spares a helper the exit handlers that were registered before the start. */
static void stop_helper_at_exit(void)
{
    if (sf_process->role == SF_ROLE_LEADER)
        sf_leader_stop(SF_CAUSE_EXIT);
    if (sf_process->role == SF_ROLE_SCOUT)
        sf_scout_end();
}

/* Runs after the simulator's own exit handlers and destructors, which may still simulate. */
__attribute__((destructor(101))) static void finish(void)
{
    stop_helper_at_exit();
    if (!is_running_here())
        return;
    sf_run_stop_being_strict(); /* exit() must not be called twice */
    sf_inbox_drain(sf_event_handle);
    if (sf_accesses_matter)
        sf_accesses_end_turns();
    if (sf_process->role == SF_ROLE_BACKUP)
        sf_backup_finish();
    sf_journal_close();
    sf_hints_save();
    sf_report_close();
}

/* The C library draws random bytes at its first malloc(), which would end a leader. The block is
 * too large for its caches, so it leaves no trace in the heap. */
static void wake_allocator(void)
{
    void *const volatile block = malloc(SF_PAGE);
    free(block);
}

static enum sf_role first_role(void)
{
    if (sf_run->options.mode == SF_OFF)
        return SF_ROLE_UNGUARDED;
    if (sf_run->options.mode == SF_COUPLED ||
        !sf_backup_init((struct sf_report_calls){sf_report_save_interim, sf_report_refresh}))
        return SF_ROLE_COUPLED;
    return SF_ROLE_BACKUP;
}

static int start(const struct specfork_options *options)
{
    if (is_running_here()) {
        sf_say("specfork_start was called a second time and changes nothing; call it once");
        return -EALREADY;
    }
    sf_calls_reset();
    int error = sf_run_open(options);
    sf_costs_reset(sf_run->options.side_by_side);
    if (!error)
        error = sf_hints_open();
    if (!error)
        error = sf_report_open();
    if (error)
        return error;

    sf_journal_open();
    sf_probing_open();
    sf_images_report();
    const enum sf_forecast_kind forecast = sf_run->options.forecast;
    sf_forecast_init();
    sf_forecast_init_periods(forecast == SF_FORECAST_AUTO || forecast == SF_FORECAST_PERIODIC);
    sf_run_take_role(first_role());
    sf_run_couple_calls_until(sf_process->role == SF_ROLE_COUPLED ? SF_NEVER : 0);
    /* Both handlers only save work: a child's PID gives it away, and the sandbox stops an exit. */
    if (sf_process->role == SF_ROLE_BACKUP || sf_journal_is_kept())
        (void)pthread_atfork(NULL, NULL, leave_run_in_child);
    if (sf_process->role == SF_ROLE_BACKUP) {
        wake_allocator();
        (void)atexit(stop_helper_at_exit);
    }
    sf_report_save_interim();
    return 0;
}

int specfork_start(const struct specfork_options *options)
{
    const int saved_errno = errno;
    const int result = start(options);
    errno = saved_errno;
    return result;
}
