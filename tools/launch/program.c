#include "launch/program.h"

#include "arguments/flags.h"
#include "base/ticks.h"
#include "contract/reach.h"
#include "io/memory.h"
#include "io/memory_file.h"

#include <fcntl.h>
#include <gelf.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define OUR_LIBRARIES "libspecfork"

char *program_find(const char *name)
{
    if (strchr(name, '/'))
        return access(name, X_OK) == 0 ? format_text("%s", name) : NULL;
    for (const char *at = setting("PATH") ? setting("PATH") : "/bin:/usr/bin";; at++) {
        const int length = (int)strcspn(at, ":");
        char *const path = format_text("%.*s%s%s", length, at, length ? "/" : "", name);
        if (access(path, X_OK) == 0)
            return path;
        free(path);
        at += length;
        if (!*at)
            return NULL;
    }
}

static char *find_loader(Elf *elf)
{
    size_t size = 0;
    const char *const bytes = elf_rawfile(elf, &size);
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type == PT_INTERP && segment.p_offset < size)
            return format_text("%.*s", (int)sf_min(segment.p_filesz, size - segment.p_offset),
                               bytes + segment.p_offset);
    }
    return NULL;
}

/* Gives its dynamic linker too, unless `loader` is NULL. */
static unsigned traits_of_file(const char *path, char **loader)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    Elf *const elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
    unsigned traits = !elf64_getehdr(elf) || reach_of(elf) ? PROGRAM_LEADS_FURTHER : 0;
    if (elf64_getehdr(elf)) {
        traits |= reach_mentions(elf, REACH_SPECFORK) ? PROGRAM_HAS_SPECFORK : 0;
        traits |= reach_mentions(elf, "N7sc_core") ? PROGRAM_HAS_SYSTEMC : 0;
        if (!strstr(path, "libsystemc") && reach_mentions(elf, "18tlm_global_quantum"))
            traits |= PROGRAM_TAKES_QUANTA;
        if (loader)
            *loader = find_loader(elf);
    }
    (void)elf_end(elf);
    (void)close(fd);
    return traits;
}

/* As ldd(1) lists them, those of LD_PRELOAD too. */
static bool list_libraries(char *loader, char *path, int output)
{
    posix_spawn_file_actions_t actions;
    (void)posix_spawn_file_actions_init(&actions);
    (void)posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    (void)posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    pid_t pid;
    int status = -1;
    if (posix_spawn(&pid, loader, &actions, NULL, (char *[]){loader, "--list", path, NULL},
                    environ) == 0)
        (void)waitpid(pid, &status, 0);
    (void)posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

static unsigned traits_of_libraries(char *loader, char *path)
{
    const int output = new_memory_file();
    unsigned traits = list_libraries(loader, path, output) ? 0 : PROGRAM_LEADS_FURTHER;
    FILE *const listing = open_contents(output);
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, listing) > 0;) {
        char *const address = strrchr(line, '(');
        const char *const arrow = strstr(line, " => ");
        if (!address || address == line || !strchr(line, '/'))
            continue;
        address[-1] = '\0';
        const char *const library = arrow ? arrow + strlen(" => ") : line + strspn(line, "\t");
        /* libspecfork-accel brings libspecfork along, also to a program that never starts it. */
        if (strncmp(basename(library), OUR_LIBRARIES, strlen(OUR_LIBRARIES)) != 0)
            traits |= traits_of_file(library, NULL);
    }
    free(line);
    (void)fclose(listing);
    (void)close(output);
    return traits;
}

unsigned program_traits(const char *name)
{
    char *const found = program_find(name);
    char *const path = found ? realpath(found, NULL) : NULL;
    char *loader = NULL;
    (void)elf_version(EV_CURRENT);
    unsigned traits = path ? traits_of_file(path, &loader) : 0;
    if (!(traits & PROGRAM_HAS_SPECFORK))
        traits |= loader ? traits_of_libraries(loader, path) : PROGRAM_LEADS_FURTHER;
    free(loader);
    free(path);
    free(found);
    return traits;
}
