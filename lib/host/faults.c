#include "host/faults.h"

#include "host/linux.h"
#include "host/local.h"

#include <sys/resource.h>

#define POPULATE_WRITE 23 /* Linux 5.14 */

static SF_LOCAL long known;

static long count(void)
{
    struct rusage usage = {0};
    sf_syscall(SYS_getrusage, RUSAGE_THREAD, &usage);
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

void sf_faults_prepare(const void *shared, size_t size)
{
    const uintptr_t from = sf_page_floor((uintptr_t)shared);
    const long before = count();
    sf_syscall(SYS_madvise, from, (uintptr_t)shared + size - from, POPULATE_WRITE);
    known += count() - before;
}
