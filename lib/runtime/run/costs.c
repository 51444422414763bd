#include "runtime/run/costs.h"

#include "base/ticks.h"
#include "host/cores.h"
#include "host/linux.h"
#include "host/local.h"

static const struct sf_leader_costs no_leaders;
static SF_LOCAL struct sf_costs costs = {.of_leaders = &no_leaders};
const struct sf_costs *const sf_costs = &costs;

void sf_costs_reset(uint64_t side_by_side)
{
    costs = (struct sf_costs){.cores = sf_max(1, sf_host_cores() / sf_max(1, side_by_side))};
    costs.began = sf_clock_ns();
    costs.of_leaders = &no_leaders;
}

void sf_costs_include(const struct sf_leader_costs *of_leaders)
{
    costs.of_leaders = of_leaders;
}

void sf_costs_book_fork(uint64_t nanoseconds)
{
    costs.latest_fork_ns = nanoseconds;
    costs.forks_ns += nanoseconds;
}

void sf_costs_book_setup(uint64_t nanoseconds)
{
    costs.forks_ns += nanoseconds;
}

void sf_costs_book_checkpoint(uint64_t nanoseconds)
{
    costs.checkpoints_ns += nanoseconds;
}

void sf_costs_book_repeat(uint64_t nanoseconds)
{
    costs.repeats_ns += nanoseconds;
}

void sf_costs_blame_call(long call, uint64_t nanoseconds)
{
    costs.repeated_call = call;
    costs.repeated_calls_ns += nanoseconds;
}

uint64_t sf_costs_of_checkpoints(void)
{
    return costs.checkpoints_ns + costs.of_leaders->snapshots_ns;
}

uint64_t sf_costs_of_repeats(void)
{
    return costs.repeats_ns + costs.of_leaders->repeats_ns;
}
