#include "contract/reach.h"

#include "base/compiler.h"

#include <string.h>

static const struct {
    const char *prefix;
    unsigned reach;
} imports[] = {
    {"dlopen", REACH_OPENS_LIBRARIES}, {"dlmopen", REACH_OPENS_LIBRARIES},
    {"execl", REACH_EXECUTES},         {"execv", REACH_EXECUTES},
    {"fexecve", REACH_EXECUTES},       {"system", REACH_RUNS_CHILDREN},
    {"popen", REACH_RUNS_CHILDREN},    {"posix_spawn", REACH_RUNS_CHILDREN},
};

static unsigned reach_of_imports(Elf *elf, Elf_Scn *section)
{
    unsigned reach = 0;
    const Elf_Data *const table = elf_getdata(section, NULL);
    for (size_t i = 0; table && i < table->d_size / sizeof(Elf64_Sym); i++) {
        const Elf64_Sym *const symbol = (const Elf64_Sym *)table->d_buf + i;
        const char *const name =
            symbol->st_shndx == SHN_UNDEF
                ? elf_strptr(elf, elf64_getshdr(section)->sh_link, symbol->st_name)
                : NULL;
        for (size_t j = 0; name && j < SF_COUNT(imports); j++)
            reach |= strncmp(name, imports[j].prefix, strlen(imports[j].prefix)) == 0
                         ? imports[j].reach
                         : 0;
    }
    return reach;
}

unsigned reach_of(Elf *elf)
{
    unsigned reach = REACH_OPENS_LIBRARIES | REACH_EXECUTES; /* without a table, who knows */
    size_t names = 0;
    (void)elf_getshdrstrndx(elf, &names);
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);
        const char *const name = header ? elf_strptr(elf, names, header->sh_name) : NULL;
        if (name && strcmp(name, ".go.buildinfo") == 0) /* Go makes its own system calls */
            return REACH_EXECUTES;
        if (header && header->sh_type == SHT_DYNSYM)
            reach = reach_of_imports(elf, section);
    }
    return reach;
}

bool reach_mentions(Elf *elf, const char *text)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);
        const bool has_text =
            header && (header->sh_flags == SHF_ALLOC || header->sh_type == SHT_STRTAB);
        const Elf_Data *const data = has_text ? elf_rawdata(section, NULL) : NULL;
        if (data && data->d_buf && memmem(data->d_buf, data->d_size, text, strlen(text)))
            return true;
    }
    return false;
}
