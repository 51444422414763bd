#include "preload/services/status.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

void *status_map(const char *variable, size_t size)
{
    const char *const path = secure_getenv(variable);
    const int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd < 0)
        return NULL;
    struct stat status;
    void *memory = MAP_FAILED;
    if (fstat(fd, &status) == 0 && (size_t)status.st_size == size)
        memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    (void)close(fd);
    return memory == MAP_FAILED ? NULL : memory;
}

struct findings *status_open(void)
{
    return status_map(FINDINGS_VARIABLE, sizeof(struct findings));
}

void status_close(struct findings *findings)
{
    if (findings)
        (void)munmap(findings, sizeof *findings);
}

struct design_entry *status_add_entry(struct findings *findings, enum entry_kind kind,
                                      const char *name)
{
    if (!findings)
        return NULL;
    if (findings->entry_count + 1 == FINDINGS_MAX_ENTRIES) {
        findings->truncated = true;
        return NULL;
    }
    struct design_entry *const entry = &findings->entries[++findings->entry_count];
    entry->kind = kind;
    memcpy(entry->name, name, strnlen(name, sizeof entry->name - 1));
    return entry;
}

static void record(struct findings *findings, uint32_t merit, const char *complaint)
{
    if (merit > findings->merit) {
        findings->merit = merit;
        (void)snprintf(findings->complaint, sizeof findings->complaint, "%s", complaint);
    }
}

void status_fail(const char *format, ...)
{
    static char complaint[sizeof((struct findings *)NULL)->complaint];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(complaint, sizeof complaint, format, arguments);
    va_end(arguments);

    (void)fflush(NULL);
    struct findings *const findings = status_open();
    if (findings) {
        record(findings, UINT32_MAX, complaint);
        findings->failed = true;
    } else {
        (void)dprintf(STDERR_FILENO, "specfork: %s\n", complaint);
    }
    _exit(FINDINGS_FAILURE_STATUS);
}

void status_warn_once(const char *format, ...)
{
    struct findings *const findings = status_open();
    if (!findings || !findings->has_warned) {
        va_list arguments;
        va_start(arguments, format);
        (void)dprintf(STDERR_FILENO, "specfork: ");
        (void)vdprintf(STDERR_FILENO, format, arguments);
        (void)dprintf(STDERR_FILENO, "\n");
        va_end(arguments);
    }
    if (findings)
        findings->has_warned = true;
    status_close(findings);
}

bool status_claim_to_be_named(void)
{
    struct findings *const findings = status_open();
    const bool is_named = findings && findings->awaits_named_program;
    if (findings)
        findings->awaits_named_program = false;
    status_close(findings);
    return is_named;
}

static bool parent_is_preloaded(void)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/maps", getppid());
    FILE *const maps = fopen(path, "re");
    bool found = false;
    for (char line[1024]; maps && !found && fgets(line, sizeof line, maps);)
        found = strstr(line, "libspecfork-preload");
    if (maps)
        (void)fclose(maps);
    return found;
}

static bool has_run_children(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_CHILDREN, &usage) == 0 && usage.ru_minflt > 0;
}

/* With no command to weigh the complaints, only a lone program can be sure that it was meant. */
void status_complain(uint32_t merit, const char *complaint)
{
    struct findings *const findings = status_open();
    if (findings)
        record(findings, merit, complaint);
    else if (!has_run_children() && !parent_is_preloaded())
        status_fail("%s", complaint);
    status_close(findings);
}
