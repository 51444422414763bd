#include "preload/patch/redirect.h"

#include "base/ticks.h"
#include "preload/patch/relocate.h"

#include <string.h>
#include <sys/mman.h>

#define PAGE ((uintptr_t)4096)
#define POOL_SIZE ((uintptr_t)64 << 10)
#define REACH ((uintptr_t)1 << 29)
#define STUB_SIZE 32
#define WRITABLE_CODE (PROT_READ | PROT_WRITE | PROT_EXEC)

static const char forbidden[] = "this system does not let a process change its own code";

static struct pool {
    uint8_t *memory;
    size_t used;
} pool;

static bool is_near(uintptr_t a, uintptr_t b)
{
    return (a > b ? a - b : b - a) <= REACH;
}

/* Below the code first, where it is not in the way of the heap. */
static bool find_pool(uintptr_t code)
{
    if (pool.memory && is_near((uintptr_t)pool.memory, code) &&
        pool.used + STUB_SIZE + MAX_COPY_SIZE <= POOL_SIZE)
        return true;
    const uintptr_t origin = code & ~(POOL_SIZE - 1);
    for (uintptr_t step = POOL_SIZE; step < 2 * REACH; step += POOL_SIZE) {
        const uintptr_t address = step < REACH ? sf_sub(origin, step) : origin + 2 * REACH - step;
        void *const memory = address == 0
                                 ? MAP_FAILED
                                 : mmap((void *)address, POOL_SIZE, PROT_READ | PROT_EXEC,
                                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
        if (memory != MAP_FAILED) {
            pool = (struct pool){memory, 0};
            return true;
        }
    }
    return false;
}

static void write_stub(uint8_t *stub, uintptr_t replacement, const void *word)
{
    static const uint8_t push_word[] = {0xff, 0x35, 18, 0, 0, 0};    /* push [stub + 24] */
    static const uint8_t no_push[] = {0x66, 0x0f, 0x1f, 0x44, 0, 0}; /* nop */
    static const uint8_t jump_through[] = {0xff, 0x25, 4, 0, 0, 0};  /* jmp [stub + 16] */
    memcpy(mempcpy(stub, word ? push_word : no_push, 6), jump_through, sizeof jump_through);
    memcpy(stub + 16, &replacement, sizeof replacement);
    memcpy(stub + 24, &word, sizeof word);
}

static bool protect(uintptr_t address, size_t size, int protection)
{
    const uintptr_t page = address & ~(PAGE - 1);
    return mprotect((void *)page, address + size - page, protection) == 0;
}

const char *redirect_with_word(const struct symbol *function, uintptr_t replacement,
                               uintptr_t *original, const void *word)
{
    if (!find_pool(function->address))
        return "there is no free address space near it";
    if (!protect((uintptr_t)pool.memory, POOL_SIZE, WRITABLE_CODE))
        return forbidden;
    uint8_t *const stub = pool.memory + pool.used;
    struct relocation relocation = {0, 0};
    const char *const fault = relocate(function, stub + STUB_SIZE, &relocation);
    write_stub(stub, replacement, word);
    (void)protect((uintptr_t)pool.memory, POOL_SIZE, PROT_READ | PROT_EXEC);
    if (fault)
        return fault;

    pool.used += STUB_SIZE + (relocation.copy_size + STUB_SIZE - 1) / STUB_SIZE * STUB_SIZE;
    *original = (uintptr_t)stub + STUB_SIZE;
    if (!protect(relocation.entry, JUMP_SIZE, WRITABLE_CODE))
        return forbidden;
    const bool needs_stub = word || !is_near(relocation.entry, replacement);
    (void)emit_jump((uint8_t *)relocation.entry, needs_stub ? (uintptr_t)stub : replacement);
    (void)protect(relocation.entry, JUMP_SIZE, PROT_READ | PROT_EXEC);
    return NULL;
}

const char *redirect(const struct symbol *function, uintptr_t replacement, uintptr_t *original)
{
    return redirect_with_word(function, replacement, original, NULL);
}

/* The page stays as it is made here, since it may hold code or variables too. */
const char *redirect_slot(uintptr_t *slot, uintptr_t replacement)
{
    if (!protect((uintptr_t)slot, sizeof *slot, WRITABLE_CODE))
        return forbidden;
    *slot = replacement;
    return NULL;
}

/* The dynamic linker calls an empty function at each change, for debuggers to break on.
 * Wrapping dlopen() instead would change whose RUNPATH it searches. */
void redirect_library_changes(void (*notify)(void))
{
    static uintptr_t unused;
    (void)redirect(&(struct symbol){"", _r_debug.r_brk, 0, true}, (uintptr_t)notify, &unused);
}
