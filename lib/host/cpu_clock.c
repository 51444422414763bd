#include "host/cpu_clock.h"

#include "base/ticks.h"
#include "base/units.h"
#include "host/code.h"
#include "host/linux.h"
#include "host/local.h"

#include <time.h>

static SF_LOCAL bool is_taken_over;
static SF_LOCAL uint64_t offset_ns;
static uint64_t latest_ns;

static clock_t read_clock(void)
{
    const uint64_t own = sf_cpu_ns(0);
    offset_ns = sf_max(offset_ns, sf_sub(latest_ns, own));
    latest_ns = own + offset_ns;
    return (clock_t)(latest_ns / (SF_SECOND / CLOCKS_PER_SEC));
}

void sf_cpu_clock_take_over(void)
{
    if (!is_taken_over)
        is_taken_over = sf_code_replace((uintptr_t)clock, (uintptr_t)read_clock);
}

void sf_cpu_clock_note(void)
{
    if (is_taken_over)
        (void)read_clock();
}

void sf_cpu_clock_restart(void)
{
    offset_ns = latest_ns = 0;
}
