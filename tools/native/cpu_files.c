#include "native/cpu_files.h"

#include "base/compiler.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "native/world/world.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CPUINFO "/proc/cpuinfo"
#define ONLINE "/sys/devices/system/cpu/online"

static int replace(const char *path)
{
    const int fd = new_memory_file();
    char *const replacement = path_of_descriptor(fd);
    struct replaced_file *const file = &world->replaced_files[world->replaced_file_count++];
    (void)snprintf(file->path, sizeof file->path, "%s", path);
    (void)snprintf(file->replacement, sizeof file->replacement, "%s", replacement);
    free(replacement);
    return fd;
}

static void put_line(FILE *to, const char *line, uint32_t core)
{
    const struct {
        const char *name;
        uint32_t value;
    } fields[] = {{"processor", core},        {"core id", core},
                  {"apicid", core},           {"initial apicid", core},
                  {"siblings", world->cores}, {"cpu cores", world->cores}};
    const size_t length = strcspn(line, "\t");
    for (size_t i = 0; i < SF_COUNT(fields); i++) {
        if (strlen(fields[i].name) == length && strncmp(line, fields[i].name, length) == 0) {
            (void)fprintf(to, "%.*s: %u\n", (int)strcspn(line, ":"), line, fields[i].value);
            return;
        }
    }
    (void)fprintf(to, "%.*s\n", (int)strcspn(line, "\n"), line);
}

/* Each is like the host's first, in one package. */
static void write_cpuinfo(const char *real)
{
    char *text = NULL;
    FILE *const to = open_text(&text, &(size_t){0});
    const char *const end = strstr(real, "\n\n");
    for (uint32_t core = 0; end && core < world->cores; core++) {
        for (const char *line = real; line <= end + 1; line = strchr(line, '\n') + 1)
            put_line(to, line, core);
    }
    (void)fclose(to);
    (void)dprintf(replace(CPUINFO), "%s", text);
    free(text);
}

void cpu_files_replace(void)
{
    if (world->cores == sysconf(_SC_NPROCESSORS_ONLN))
        return;
    (void)dprintf(replace(ONLINE), world->cores > 1 ? "0-%u\n" : "%u\n", world->cores - 1);
    FILE *const stream = fopen(CPUINFO, "re");
    if (!stream)
        return;
    char *real = NULL;
    if (getdelim(&real, &(size_t){0}, '\0', stream) > 0)
        write_cpuinfo(real);
    free(real);
    (void)fclose(stream);
}
