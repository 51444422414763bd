/* measure [--memory] FILE COMMAND...: runs a command and writes to FILE its wall seconds, the
 * processor seconds of all its processes, and with --memory their peak summed PSS in KiB. */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    SAMPLE_US = 30000,
    MAX_PROCESSES = 64
};

static double seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static char *read_proc(long pid, const char *name)
{
    static char text[4096];
    snprintf(text, sizeof text, "/proc/%ld/task/%ld/%s", pid, pid, name);
    FILE *const file = fopen(text, "r");
    text[file ? fread(text, 1, sizeof text - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    return text;
}

/* A helper that has ended but is not yet reaped has no memory to count. */
static size_t drop_zombies(long pids[MAX_PROCESSES], size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (!strstr(read_proc(pids[i], "status"), "\nState:\tZ"))
            pids[kept++] = pids[i];
    }
    return kept;
}

static size_t list_tree(long root, long pids[MAX_PROCESSES])
{
    size_t count = 1;
    pids[0] = root;
    for (size_t i = 0; i < count; i++) {
        char *children = read_proc(pids[i], "children");
        while (count < MAX_PROCESSES && (pids[count] = strtol(children, &children, 10)) > 0)
            count++;
    }
    return drop_zombies(pids, count);
}

/* 0 if a process came or went meanwhile, as shared pages would then be counted wrongly. */
static long pss_of_tree(long root)
{
    long pids[MAX_PROCESSES] = {0};
    long again[MAX_PROCESSES] = {0};
    long total = 0;
    const size_t count = list_tree(root, pids);
    for (size_t i = 0; i < count; i++) {
        const char *const line = strstr(read_proc(pids[i], "smaps_rollup"), "\nPss:");
        if (!line)
            return 0;
        total += strtol(line + strlen("\nPss:"), NULL, 10);
    }
    return list_tree(root, again) == count && memcmp(pids, again, sizeof pids) == 0 ? total : 0;
}

int main(int argc, char **argv)
{
    const bool samples = argc > 1 && strcmp(argv[1], "--memory") == 0;
    argv += samples;
    if (argc - samples < 3)
        errx(2, "usage: measure [--memory] FILE COMMAND...");
    const double began = seconds();
    const pid_t child = fork();
    if (child == 0) {
        execvp(argv[2], argv + 2);
        err(127, "%s", argv[2]);
    }
    int status = 0;
    long peak = 0;
    struct rusage usage = {0};
    while (wait4(child, &status, samples ? WNOHANG : 0, &usage) == 0) {
        const long pss = pss_of_tree(child);
        peak = pss > peak ? pss : peak;
        usleep(SAMPLE_US);
    }
    const double wall = seconds() - began;
    FILE *const out = fopen(argv[1], "w");
    if (!out)
        err(2, "%s", argv[1]);
    fprintf(out, "%.6f %.6f %ld\n", wall,
            (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6,
            peak);
    fclose(out);
    return status != 0;
}
