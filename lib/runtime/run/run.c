#include "runtime/run/run.h"

#include "base/message.h"
#include "host/linux.h"
#include "host/local.h"
#include "runtime/run/costs.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_WINDOWS ((size_t)1 << 20)
#define DIGEST_FACTOR UINT64_C(0x9e3779b97f4a7c15)

struct sf_run sf_run_state;
SF_LOCAL struct sf_process sf_process_state;
static struct sf_run *const run = &sf_run_state;

int sf_run_open(const struct specfork_options *options)
{
    memset(run, 0, sizeof *run);
    sf_process_state = (struct sf_process){.role = SF_ROLE_UNSTARTED};
    const int error = sf_options_read(&run->options, options);
    if (error)
        return error;
    struct sf_span *const windows = sf_reserve(MAX_WINDOWS * sizeof *windows, MAP_PRIVATE);
    if (!windows) {
        sf_say("cannot reserve 16 MiB of address space; raise the limit (ulimit -v)");
        return -ENOMEM;
    }
    sf_timeline_init(&run->timeline, windows, MAX_WINDOWS);
    run->is_plain = run->options.mode == SF_OFF && run->options.forecast == SF_FORECAST_NONE &&
                    !*run->options.hints;
    run->first_lead = run->options.lead;
    run->step = SF_NEVER;
    run->pid = getpid();
    return 0;
}

void sf_run_take_role(enum sf_role role)
{
    sf_process_state.role = role;
}

void sf_run_couple_calls_until(uint64_t call)
{
    sf_process_state.coupled_until_call = call;
}

void sf_run_note_first_tick(uint64_t now)
{
    run->first_tick = now;
}

void sf_run_stop_being_strict(void)
{
    run->options.strict = false;
}

void sf_run_look_back(uint64_t calls)
{
    run->look_back = calls;
}

struct sf_span sf_run_suspect_grant(void)
{
    return sf_run_looks_back_at_long_grant() ? run->last_long_grant
                                             : sf_timeline_window(&run->timeline, SF_NEVER, 0, 0);
}

struct sf_span sf_run_window_of(uint64_t when)
{
    const struct sf_options *const options = &run->options;
    const struct sf_timeline *const line = &run->timeline;
    struct sf_span window = sf_timeline_window(line, when, options->lead, options->settle);
    if (when == SF_NEVER)
        window.from = sf_sub(sf_run_suspect_grant().from, options->lead);
    if (window.from < run->lead_widened_at)
        window.from =
            sf_min(run->lead_widened_at, sf_timeline_window(line, when, run->first_lead, 0).from);
    return window;
}

void sf_run_couple(struct sf_span window)
{
    sf_timeline_couple(&run->timeline, window);
}

void sf_run_doubt(struct sf_span ticks, uint64_t calls)
{
    const uint64_t margin = sf_add(run->options.lead, run->options.settle);
    sf_timeline_doubt(&run->timeline, (struct sf_doubt){ticks, calls, margin});
}

void sf_run_follow(const struct sf_detour *detour)
{
    sf_detour_apply(detour, &run->timeline);
    if (run->look_back > 0) /* so that an event which trails the grant before shows at once */
        sf_run_couple((struct sf_span){detour->ticks.from, detour->ticks.from + 1});
}

void sf_run_widen_lead(uint64_t lead)
{
    if (lead <= run->options.lead)
        return;
    run->lead_widened_at =
        sf_max(run->lead_widened_at, sf_sub(run->timeline.now, run->options.lead));
    sf_timeline_widen(&run->timeline, lead - run->options.lead);
    run->options.lead = lead;
}

void sf_run_digest(uint64_t when)
{
    const uint64_t product = (when + 2) * DIGEST_FACTOR;
    run->digest += (product ^ product >> 32) * DIGEST_FACTOR;
}

void sf_run_count_event(void)
{
    run->counters.events++;
}

void sf_run_count_miss(void)
{
    run->counters.missed++;
}

void sf_run_count_rollback(void)
{
    run->counters.rollbacks++;
}

void sf_run_count_fallback(void)
{
    run->counters.fallbacks++;
}

void sf_run_count_queue_cut(void)
{
    run->queue_cuts++;
}

void sf_run_count_conflict(void)
{
    run->conflicts++;
}

void sf_run_count_parallel_quantum(void)
{
    run->parallel_quanta++;
}

void sf_run_count_unasked_steps(uint64_t steps)
{
    run->unasked_steps += steps;
}

void sf_run_count_fork(void)
{
    run->counters.forks++;
}

void sf_run_take_back_fork(void)
{
    run->counters.forks--;
}

struct specfork_counters sf_run_counters(void)
{
    struct specfork_counters counters = run->counters;
    counters.coupled_ticks += run->last_was_coupled;
    counters.rollbacks += sf_costs->of_leaders->rollbacks;
    return counters;
}
