#include "launch/preloading.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/status.h"
#include "launch/child.h"
#include "launch/program.h"

#include <err.h>
#include <fcntl.h>
#include <gelf.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ADAPTER "libspecfork-preload.so"

static const char IS_STATIC[] =
    "is statically linked, so nothing can be preloaded into it; link it without -static";

static const char *check_elf(Elf *elf)
{
    GElf_Ehdr header;
    size_t count = 0;
    if (!gelf_getehdr(elf, &header) || elf_getphdrnum(elf, &count) != 0)
        return NULL; /* a script */
    if (header.e_machine != EM_X86_64 || gelf_getclass(elf) != ELFCLASS64)
        return "is not an x86-64 program; use a 64-bit build of it";
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr segment;
        if (gelf_getphdr(elf, (int)i, &segment) && segment.p_type == PT_INTERP)
            return NULL;
    }
    return IS_STATIC;
}

void preloading_check(const char *name, const char *other_remedy)
{
    char *const path = program_find(name);
    struct stat status;
    if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        if ((status.st_mode & (S_ISUID | S_ISGID)) ||
            getxattr(path, "security.capability", NULL, 0) > 0)
            errx(STATUS_FAILED,
                 "'%s' is setuid or setgid, or has capabilities, so the dynamic linker "
                 "ignores LD_PRELOAD for it; run a plain copy of it",
                 path);
        const int fd = open(path, O_RDONLY | O_CLOEXEC);
        (void)elf_version(EV_CURRENT);
        Elf *const elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
        const char *const fault = check_elf(elf);
        if (fault)
            errx(STATUS_FAILED, "'%s' %s%s", path, fault, fault == IS_STATIC ? other_remedy : "");
        (void)elf_end(elf);
        (void)close(fd);
    }
    free(path);
}

/* In the build tree, in an installed tree that may have been moved, or where it was installed. */
char *preloading_folder(void)
{
    static const char *const beside[] = {"lib/.libs", "../lib/specfork", "../lib64/specfork",
                                         "../lib/x86_64-linux-gnu/specfork"};
    char *const self = realpath("/proc/self/exe", NULL);
    const char *const home = self ? dirname(self) : "";
    for (size_t i = 0; i <= SF_COUNT(beside); i++) {
        char *const folder = i < SF_COUNT(beside) ? format_text("%s/%s", home, beside[i])
                                                  : format_text("%s", PKGLIBDIR);
        char *const path = format_text("%s/" ADAPTER, folder);
        const bool found = access(path, R_OK) == 0;
        free(path);
        if (found) {
            free(self);
            return folder;
        }
        free(folder);
    }
    errx(STATUS_FAILED, "cannot find " PKGLIBDIR "/" ADAPTER "; run 'make install' again");
}

static char *extend(const char *variable, const char *addition)
{
    const char *const before = setting(variable);
    return format_text("%s=%s%s%s", variable, before ? before : "", before ? ":" : "", addition);
}

char *preloading_quote(const char *file)
{
    if (!strpbrk(file, " :"))
        return format_text("%s", file);
    char *const folder = format_text("%s", file);
    char *const alias = path_of_descriptor(open(dirname(folder), O_PATH | O_CLOEXEC));
    const char *const name = strrchr(file, '/');
    char *const path = strpbrk(name, " :") ? path_of_descriptor(open(file, O_PATH | O_CLOEXEC))
                                           : format_text("%s%s", alias, name);
    free(alias);
    free(folder);
    return path;
}

static void add_settings(struct words *settings, const char *files)
{
    words_add(settings, extend("LD_PRELOAD", files));
    words_add(settings, extend("ASAN_OPTIONS", "verify_asan_link_order=0"));
}

static char *find_adapter(void)
{
    char *const folder = preloading_folder();
    char *const file = format_text("%s/" ADAPTER, folder);
    char *const adapter = preloading_quote(file);
    free(file);
    free(folder);
    return adapter;
}

void preloading_add_settings(struct words *settings)
{
    char *const adapter = find_adapter();
    add_settings(settings, adapter);
    free(adapter);
}

void preloading_add(const char *files)
{
    static struct words settings; /* they become part of the environment */
    add_settings(&settings, files);
    for (size_t i = 0; i < settings.count; i++)
        (void)putenv(settings.items[i]);
}

static void preload(void)
{
    char *const adapter = find_adapter();
    preloading_add(adapter);
    free(adapter);
}

void preloading_prepare(const char *program)
{
    preloading_check(program, ", or relink it with libspecfork (see specfork(1))");
    preload();
    flags_imply_adapter();
}

void preloading_prepare_as_needed(const char *program)
{
    const unsigned traits = flags_name_hooks() ? PROGRAM_HAS_SYSTEMC : program_traits(program);
    if (traits & PROGRAM_HAS_SPECFORK)
        return;
    if (traits & PROGRAM_HAS_SYSTEMC)
        preloading_prepare(program);
    else if (traits & PROGRAM_LEADS_FURTHER)
        preload();
    else
        errx(STATUS_FAILED, "'%s' would never ask for a quantum; " NAME_WHAT_TO_HOOK, program);
}

void preloading_prepare_if_clear(const char *program)
{
    const unsigned traits = flags_name_hooks() ? PROGRAM_TAKES_QUANTA : program_traits(program);
    if ((traits & PROGRAM_TAKES_QUANTA) && !(traits & PROGRAM_HAS_SPECFORK))
        preloading_prepare(program);
    else if (traits == PROGRAM_LEADS_FURTHER && setting("SPECFORK_MODE"))
        preload();
}
