#include "host/huge_pages.h"

#include "base/units.h"
#include "host/local.h"

#define COLLAPSE 25               /* MADV_COLLAPSE, since Linux 6.1; older kernels refuse it */
#define NS_PER_MIB (2500 * SF_US) /* measured on a virtual machine, where new memory is dear */

static SF_LOCAL uint64_t lost_at_last_attempt;

void sf_huge_pages_consider(struct sf_survey *survey, uint64_t lost_ns)
{
    const struct sf_span range = survey->largest_in_small_pages;
    const uint64_t size = range.until - range.from;
    if (size == 0 || sf_sub(lost_ns, lost_at_last_attempt) < size / SF_MIB * NS_PER_MIB)
        return;
    lost_at_last_attempt = 2 * lost_ns;
    sf_syscall(SYS_madvise, range.from, size, COLLAPSE);
    survey->largest_in_small_pages = (struct sf_span){0, 0};
}
