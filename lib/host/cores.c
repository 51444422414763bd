#include "host/cores.h"

#include "host/proc.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

struct groups {
    char unified[PATH_MAX];
    char legacy[PATH_MAX];
};

static void read_membership(const char *line, void *context)
{
    struct groups *const groups = context;
    const char *const path = strchr(line, '/');
    if (path && sf_proc_after(line, "0::"))
        (void)snprintf(groups->unified, PATH_MAX, "%s", path);
    else if (path && (strstr(line, ":cpu,") || strstr(line, ":cpu:") || strstr(line, ",cpu:")))
        (void)snprintf(groups->legacy, PATH_MAX, "%s", path);
}

/* "max" and "-1", which mean no quota, read as 0. */
static void read_numbers(const char *line, void *context)
{
    uint64_t *const numbers = context;
    numbers[0] = sf_proc_number(&line, 10);
    numbers[1] = sf_proc_number(&line, 10);
}

static void read_file(const char *folder, const char *name, uint64_t numbers[2])
{
    static char path[2 * PATH_MAX + 64];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    (void)sf_proc_read(path, read_numbers, numbers);
}

/* A quota anywhere above the group holds for it too. 1.8 cores count as 2, and 1.5 as 1. */
static uint64_t smallest_quota(const char *root, const char *controller, const char *group)
{
    static char folder[2 * PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s%s%s", root, controller, group);
    uint64_t cores = SF_NEVER;
    for (char *end = folder + strlen(folder); end && end >= folder + strlen(root);
         end = strrchr(folder, '/')) {
        *end = '\0';
        uint64_t quota[3] = {0, 0, 0};
        read_file(folder, "cpu.max", quota);
        read_file(folder, "cpu.cfs_quota_us", quota);
        read_file(folder, "cpu.cfs_period_us", quota + 1);
        if (quota[0] > 0 && quota[1] > 0)
            cores = sf_min(cores, sf_max(1, (quota[0] + quota[1] / 5) / quota[1]));
    }
    return cores;
}

uint64_t sf_cgroup_cores(const char *membership, const char *root)
{
    static struct groups groups;
    groups.unified[0] = groups.legacy[0] = '\0';
    (void)sf_proc_read(membership, read_membership, &groups);
    return sf_min(smallest_quota(root, "", groups.unified),
                  smallest_quota(root, "/cpu", groups.legacy));
}

uint64_t sf_host_cores(void)
{
    cpu_set_t cpus;
    const int count =
        sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : CPU_SETSIZE;
    return sf_min((uint64_t)count, sf_cgroup_cores("/proc/self/cgroup", "/sys/fs/cgroup"));
}
