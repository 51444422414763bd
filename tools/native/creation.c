#include "native/creation.h"

#include "base/compiler.h"
#include "host/cores.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/status.h"
#include "launch/preloading.h"
#include "native/cpu_files.h"
#include "native/world/world.h"

#include <dirent.h>
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define AGENT "libspecfork-native.so"
#define RATE_INTERVAL SF_MS
#define TRIES 5

struct instant {
    uint64_t cycles;
    uint64_t time;
};

/* The closest of a few, as any may be interrupted. */
static struct instant read_both_clocks(void)
{
    struct instant best = {0, 0};
    uint64_t closest = SF_NEVER;
    for (int i = 0; i < TRIES; i++) {
        const uint64_t before = __builtin_ia32_rdtsc();
        const uint64_t time = sf_clock_ns();
        const uint64_t gap = __builtin_ia32_rdtsc() - before;
        best = gap < closest ? (struct instant){before + gap / 2, time} : best;
        closest = sf_min(closest, gap);
    }
    return best;
}

static uint64_t measure_cycle(void)
{
    const struct instant first = read_both_clocks();
    sf_sleep(RATE_INTERVAL);
    const struct instant second = read_both_clocks();
    return (uint64_t)((double)(second.time - first.time) / (double)(second.cycles - first.cycles) *
                      0x1p32);
}

static void list_inherited_pipes(void)
{
    DIR *const folder = opendir("/proc/self/fd");
    size_t count = 0;
    struct stat status;
    for (const struct dirent *entry;
         folder && count < MAX_INHERITED && (entry = readdir(folder));) {
        if (fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 && S_ISFIFO(status.st_mode))
            world->inherited[count++] = status.st_ino;
    }
    if (folder)
        (void)closedir(folder);
}

void creation_begin(void)
{
    int fd;
    if (getenv(WORLD_VARIABLE))
        errx(STATUS_FAILED, "this process is on virtual time already; leave out the inner "
                            "'specfork native'");
    world = map_new_memory_file(sizeof *world, &fd);
    list_inherited_pipes();
    char *const path = path_of_descriptor(fd);
    (void)snprintf(world->path, sizeof world->path, "%s", path);
    free(path);
    world->magic = WORLD_MAGIC;
    world->supervisor = getpid();
    world->speaker = NOBODY;
    world->host_cores = (uint32_t)sf_min(sf_host_cores(), MAX_CORES);
    world->ns_per_cycle = measure_cycle();
}

/* A coarse clock is read as finely as any, so it begins where its fine twin does. */
static void set_clocks(void)
{
    static const struct {
        clockid_t clock;
        clockid_t source;
    } clocks[] = {{CLOCK_REALTIME, CLOCK_REALTIME},
                  {CLOCK_MONOTONIC, CLOCK_MONOTONIC},
                  {CLOCK_MONOTONIC_RAW, CLOCK_MONOTONIC_RAW},
                  {CLOCK_BOOTTIME, CLOCK_BOOTTIME},
                  {CLOCK_TAI, CLOCK_TAI},
                  {CLOCK_REALTIME_COARSE, CLOCK_REALTIME},
                  {CLOCK_MONOTONIC_COARSE, CLOCK_MONOTONIC},
                  {CLOCK_REALTIME_ALARM, CLOCK_REALTIME},
                  {CLOCK_BOOTTIME_ALARM, CLOCK_BOOTTIME}};
    for (size_t i = 0; i < SF_COUNT(clocks); i++)
        world->clock_bases[clocks[i].clock] = clocks[i].clock == clocks[i].source
                                                  ? real_clock(clocks[i].clock)
                                                  : world->clock_bases[clocks[i].source];
}

void creation_finish(const char *policy_file)
{
    char *const folder = preloading_folder();
    char *const file = format_text("%s/" AGENT, folder);
    char *const agent = preloading_quote(file);
    char *const policy = policy_file ? preloading_quote(policy_file) : NULL;
    (void)snprintf(world->preload, sizeof world->preload, "%s%s%s", agent, policy ? ":" : "",
                   policy ? policy : "");
    preloading_add(world->preload);
    (void)setenv(WORLD_VARIABLE, world->path, 1);
    cpu_files_replace();
    set_clocks();
    free(policy);
    free(agent);
    free(file);
    free(folder);
}
