#include "host/faults.h"

#include "host/linux.h"
#include "host/local.h"

#include <sys/resource.h>

#define POPULATE_WRITE 23 /* Linux 5.14 */

static SF_LOCAL long known;

static long count(void)
{
    struct rusage usage = {0};
    sf_syscall(SYS_getrusage, RUSAGE_SELF, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

bool sf_faults_have_occurred(void)
{
    return count() != known;
}

void sf_faults_forget(void)
{
    known = count();
}

bool sf_faults_take(uint64_t address, size_t size)
{
    const uint64_t from = sf_page_floor(address);
    return sf_syscall(SYS_madvise, from, address + size - from, POPULATE_WRITE) == 0;
}

void sf_faults_prepare(const void *shared, size_t size)
{
    const long before = count();
    (void)sf_faults_take((uintptr_t)shared, size);
    known += count() - before;
}
