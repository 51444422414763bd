#include "preload/stage/regions.h"

#include "host/linux.h"
#include "preload/patch/objects.h"

#include <linux/futex.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_REGIONS 1024

static struct region regions[MAX_REGIONS];
static size_t count;

static int add_object(struct dl_phdr_info *info, size_t size, void *hooked_function)
{
    (void)size;
    const struct object object = {
        .base = info->dlpi_addr, .segments = info->dlpi_phdr, .segment_count = info->dlpi_phnum};
    const bool is_central = count == 0 || object_holds_code_at(&object, (uintptr_t)hooked_function);
    enum region_owner owner = REGION_SIMULATOR;
    if (objects_leave_out(info->dlpi_name))
        owner = strstr(basename(info->dlpi_name), "specfork") ? REGION_SPECFORK : REGION_RUNTIME;
    for (size_t i = 0; i < object.segment_count && count < MAX_REGIONS; i++) {
        const Elf64_Phdr *const segment = &object.segments[i];
        const uintptr_t start = object.base + segment->p_vaddr;
        if (segment->p_type == PT_LOAD)
            regions[count++] = (struct region){
                {start, start + segment->p_memsz}, owner, segment->p_flags & PF_W, is_central};
    }
    return 0;
}

void regions_find(uintptr_t hooked_function)
{
    count = 0;
    (void)dl_iterate_phdr(add_object, (void *)hooked_function);
}

struct region regions_at(uintptr_t address)
{
    for (size_t i = 0; i < count; i++) {
        if (regions[i].range.from <= address && address < regions[i].range.until)
            return regions[i];
    }
    return (struct region){.owner = REGION_NOBODY};
}

const struct region *regions_get(size_t index)
{
    return index < count ? &regions[index] : NULL;
}

bool regions_is_mapped(uintptr_t address)
{
    return sf_syscall(SYS_msync, sf_page_floor(address), SF_PAGE, MS_ASYNC) == 0;
}

/* The kernel adds 0 to the word, and fails where a store would fault. */
bool regions_is_writable(uintptr_t address)
{
    return sf_syscall(SYS_futex, address, FUTEX_WAKE_OP_PRIVATE, 0, 0, address,
                      FUTEX_OP(FUTEX_OP_ADD, 0, FUTEX_OP_CMP_EQ, 0)) >= 0;
}
