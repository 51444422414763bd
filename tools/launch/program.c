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

/* Among a program's imports, or in the messages of a library that is linked in. */
#define MARK "specfork_start"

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

static bool has_mark(Elf *elf)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);
        const Elf_Data *const data =
            header && header->sh_flags == SHF_ALLOC ? elf_rawdata(section, NULL) : NULL;
        if (data && data->d_buf && memmem(data->d_buf, data->d_size, MARK, strlen(MARK)))
            return true;
    }
    return false;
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

/* If not, gives its dynamic linker, unless `loader` is NULL. */
static bool file_may_start_specfork(const char *path, char **loader)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    Elf *const elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
    const bool may = !elf64_getehdr(elf) || reach_of(elf) || has_mark(elf);
    if (!may && loader)
        *loader = find_loader(elf);
    (void)elf_end(elf);
    (void)close(fd);
    return may;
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

static bool libraries_may_start_specfork(char *loader, char *path)
{
    const int output = new_memory_file();
    bool may = !list_libraries(loader, path, output);
    FILE *const listing = open_contents(output);
    char *line = NULL;
    for (size_t capacity = 0; !may && getline(&line, &capacity, listing) > 0;) {
        char *const address = strrchr(line, '(');
        const char *const arrow = strstr(line, " => ");
        if (!address || address == line || !strchr(line, '/'))
            continue;
        address[-1] = '\0';
        may = file_may_start_specfork(arrow ? arrow + strlen(" => ") : line + strspn(line, "\t"),
                                      NULL);
    }
    free(line);
    (void)fclose(listing);
    (void)close(output);
    return may;
}

bool program_may_start_specfork(const char *name)
{
    char *const found = program_find(name);
    char *const path = found ? realpath(found, NULL) : NULL;
    char *loader = NULL;
    (void)elf_version(EV_CURRENT);
    const bool may = !path || file_may_start_specfork(path, &loader) || !loader ||
                     libraries_may_start_specfork(loader, path);
    free(loader);
    free(path);
    free(found);
    return may;
}
