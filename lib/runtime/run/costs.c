#include "runtime/run/costs.h"

#include "base/ticks.h"
#include "host/cores.h"
#include "host/linux.h"
#include "host/local.h"

static SF_LOCAL struct sf_costs costs;
const struct sf_costs *const sf_costs = &costs;

void sf_costs_reset(uint64_t side_by_side)
{
    costs = (struct sf_costs){.cores = sf_max(1, sf_host_cores() / sf_max(1, side_by_side))};
    costs.began = sf_clock_ns();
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
