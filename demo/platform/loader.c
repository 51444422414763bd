#include "platform/loader.h"

#include <err.h>
#include <fcntl.h>
#include <libelf.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HOW_TO_BUILD                                                                               \
    "link it with riscv64-unknown-elf-gcc -march=rv32ima -misa-spec=2.2 -mabi=ilp32"
#define TRUNCATED "is truncated; copy or build it again"

static unsigned char worker[] = {
#include "demo/firmware/firmware.inc"
};
static unsigned char rtos[] = {
#include "demo/firmware/rtos.inc"
};
static unsigned char viewer[] = {
#include "demo/firmware/viewer.inc"
};
static const struct {
    unsigned char *image;
    size_t size;
} bundled[] = {[WORKER_FIRMWARE] = {worker, sizeof worker},
               [RTOS_FIRMWARE] = {rtos, sizeof rtos},
               [VIEWER_FIRMWARE] = {viewer, sizeof viewer}};

/* Each of these returns NULL, or what is wrong with the file. */

static const char *check_header(Elf *elf, const char *image, size_t size)
{
    if (size < SELFMAG || memcmp(image, ELFMAG, SELFMAG) != 0)
        return "is not an ELF file; " HOW_TO_BUILD;
    if (size < sizeof(Elf32_Ehdr))
        return TRUNCATED;
    const Elf32_Ehdr *const header = image[EI_CLASS] == ELFCLASS32 ? elf32_getehdr(elf) : NULL;
    if (!header || image[EI_DATA] != ELFDATA2LSB || header->e_machine != EM_RISCV)
        return "is not for 32-bit little-endian RISC-V; " HOW_TO_BUILD;
    if (header->e_type != ET_EXEC)
        return "is not a linked executable; " HOW_TO_BUILD;
    if (header->e_flags & (EF_RISCV_RVC | EF_RISCV_FLOAT_ABI))
        return "uses compressed or floating-point instructions; " HOW_TO_BUILD;
    if (header->e_phoff + (uint64_t)header->e_phnum * sizeof(Elf32_Phdr) > size ||
        header->e_shoff + (uint64_t)header->e_shnum * sizeof(Elf32_Shdr) > size)
        return TRUNCATED;
    return NULL;
}

static const char *load_segment(const Elf32_Phdr *segment, const char *image, size_t size,
                                struct bus *bus)
{
    static char fault[200];
    const uint64_t end = (uint64_t)segment->p_paddr + segment->p_memsz;
    if ((uint64_t)segment->p_offset + segment->p_filesz > size)
        return TRUNCATED;
    if (segment->p_filesz > segment->p_memsz)
        return "has a segment that is larger in the file than in memory; build it again";
    /* Linkers put the ELF headers into the page before the code. */
    const uint32_t below = segment->p_paddr < RAM_BASE ? RAM_BASE - segment->p_paddr : 0;
    if (below > 0 && (segment->p_offset != 0 || below > 4096 || below >= segment->p_filesz))
        return "has a segment below the memory; link it at 0x80000000 (-Wl,-Ttext=0x80000000)";
    if (end > (uint64_t)RAM_BASE + bus->ram_size) {
        (void)snprintf(fault, sizeof fault,
                       "is too large: it needs %llu KiB of memory and there are %u; raise --ram",
                       (unsigned long long)(end - RAM_BASE + 1023) / 1024, bus->ram_size / 1024);
        return fault;
    }
    memcpy(bus->ram + (segment->p_paddr + below - RAM_BASE), image + segment->p_offset + below,
           segment->p_filesz - below);
    return NULL;
}

static struct code find_code(Elf *elf, uint32_t ram_size)
{
    struct code code = {RAM_BASE, RAM_BASE};
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf32_Shdr *const header = elf32_getshdr(section);
        if (header && (header->sh_flags & SHF_EXECINSTR) &&
            header->sh_size > code.end - code.base &&
            (uint64_t)(header->sh_addr - RAM_BASE) + header->sh_size <= ram_size &&
            header->sh_addr % 4 == 0)
            code =
                (struct code){header->sh_addr, (uint64_t)header->sh_addr + (header->sh_size & ~3U)};
    }
    return code;
}

static const char *load_image(Elf *elf, struct bus *bus, uint32_t *entry)
{
    size_t size = 0;
    const char *const image = elf ? elf_rawfile(elf, &size) : NULL;
    if (!image)
        return "is empty or truncated, or not an ELF file; " HOW_TO_BUILD;
    const char *fault = check_header(elf, image, size);
    if (fault)
        return fault;
    size_t count = 0;
    const Elf32_Phdr *const segments = elf32_getphdr(elf);
    if (!segments || elf_getphdrnum(elf, &count) != 0)
        return "has nothing to load; " HOW_TO_BUILD;
    for (size_t i = 0; i < count && !fault; i++) {
        if (segments[i].p_type == PT_LOAD && segments[i].p_memsz > 0)
            fault = load_segment(&segments[i], image, size, bus);
    }
    bus->code = find_code(elf, bus->ram_size);
    *entry = elf32_getehdr(elf)->e_entry;
    if (!fault && (*entry - RAM_BASE >= bus->ram_size || *entry % 4 != 0))
        return "has its entry point outside the memory; link it at 0x80000000";
    return fault;
}

bool load_firmware(const char *path, enum bundled_firmware which, struct bus *bus, uint32_t *entry)
{
    struct stat status;
    const int fd = path ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
    if (path && (fd < 0 || fstat(fd, &status) != 0)) {
        warn("cannot open the firmware '%s'", path);
        return false;
    }
    (void)elf_version(EV_CURRENT);
    Elf *const elf = path ? elf_begin(fd, ELF_C_READ_MMAP, NULL)
                          : elf_memory((char *)bundled[which].image, bundled[which].size);
    const char *const fault = path && !S_ISREG(status.st_mode)
                                  ? "is not a regular file; name an ELF file"
                                  : load_image(elf, bus, entry);
    if (fault)
        warnx("the firmware '%s' %s", path ? path : "(bundled)", fault);
    (void)elf_end(elf);
    if (path)
        (void)close(fd);
    return !fault;
}
