#include "preload/trace/breakpoints.h"

#include "base/compiler.h"
#include "preload/patch/objects.h"
#include "preload/services/memory.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define INT3 0xcc
#define TRAP_FLAG 0x100
#define PAGE ((uintptr_t)4096)
#define HANDLER_STACK_SIZE ((size_t)1 << 16)
#define MAX_OBJECTS 8

/* The C++ library's and SystemC's functions, also as templates, say nothing about a model. A FIFO
 * is the exception, as its events have no names. */
#define FIFO_SCOPE "7sc_core7sc_fifo"
static const char *const foreign_scopes[] = {"St",     "9__gnu_cxx", "7sc_core",
                                             "5sc_dt", "3tlm",       "9tlm_utils"};

static struct breakpoint {
    uint8_t *address;
    uint8_t displaced;
    struct call call;
    uint64_t calls;
    greg_t arguments[MAX_OBJECTS];
} * breakpoints;
static size_t count;
static bool (*callback)(struct call *call);
static SF_THREAD struct breakpoint *stepping_over;

static bool is_foreign(const char *symbol)
{
    if (strncmp(symbol, "_Z", 2) != 0)
        return false;
    const bool is_thunk = symbol[2] == 'T';
    const char *scope = is_thunk ? strchrnul(symbol, 'N') : symbol;
    scope += strspn(scope, "_ZNK");
    if (strncmp(scope, FIFO_SCOPE, strlen(FIFO_SCOPE)) == 0)
        return false;
    for (size_t i = 0; i < SF_COUNT(foreign_scopes); i++) {
        if (strncmp(scope, foreign_scopes[i], strlen(foreign_scopes[i])) == 0)
            return true;
    }
    return false;
}

static void add_function(const struct symbol *symbol, void *object)
{
    if (!symbol->is_function || symbol->size == 0 || is_foreign(symbol->name) ||
        strstr(symbol->name, ".cold") || !object_holds_code_at(object, symbol->address))
        return;
    if (breakpoints)
        breakpoints[count] = (struct breakpoint){
            (uint8_t *)symbol->address, *(const uint8_t *)symbol->address,
            .call = {preload_copy(symbol->name), functions_hooked_at(symbol->address),
                     .address = symbol->address}};
    count++;
}

static bool unprotect(const struct object *object)
{
    for (size_t i = 0; i < object->segment_count; i++) {
        const Elf64_Phdr *const segment = &object->segments[i];
        const uintptr_t start = object->base + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_X) &&
            mprotect((void *)(start & ~(PAGE - 1)), start % PAGE + segment->p_memsz,
                     PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
            return false;
    }
    return true;
}

static bool add_object(const struct object *object, void *unused)
{
    (void)unused;
    if (!strstr(basename(object->path), "libsystemc") && unprotect(object))
        object_visit_symbols(object, add_function, (void *)(uintptr_t)object);
    return false;
}

static int by_address(const void *a, const void *b)
{
    const uint8_t *const first = ((const struct breakpoint *)a)->address;
    const uint8_t *const second = ((const struct breakpoint *)b)->address;
    return (first > second) - (first < second);
}

static void count_objects(struct breakpoint *point, greg_t argument)
{
    const uint64_t number = point->calls++;
    uint32_t *const objects = &point->call.objects;
    const bool is_first_round = number == *objects;
    if (is_first_round && number < MAX_OBJECTS && (number == 0 || argument != point->arguments[0]))
        point->arguments[(*objects)++] = argument;
    else if (*objects > 0 && argument != point->arguments[number % *objects])
        *objects = 0;
}

/* To be seen again, a function executes its first instruction in a single step. */
static void on_trap(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    greg_t *const registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (stepping_over)
        *stepping_over->address = INT3;
    stepping_over = NULL;
    registers[REG_EFL] &= ~(greg_t)TRAP_FLAG;
    const struct breakpoint key = {.address = (uint8_t *)registers[REG_RIP] - 1};
    struct breakpoint *const point = info->si_code == SI_KERNEL
                                         ? bsearch(&key, breakpoints, count, sizeof key, by_address)
                                         : NULL;
    if (!point)
        return;
    *point->address = point->displaced;
    registers[REG_RIP]--;
    count_objects(point, registers[REG_RDI]);
    point->call.registers = registers;
    if (callback(&point->call)) {
        stepping_over = point;
        registers[REG_EFL] |= TRAP_FLAG;
    }
}

void breakpoints_set(bool (*on_call)(struct call *call))
{
    callback = on_call;
    objects_visit(add_object, NULL); /* to count them */
    breakpoints = preload_allocate((count + 1) * sizeof *breakpoints);
    count = 0;
    objects_visit(add_object, NULL);
    qsort(breakpoints, count, sizeof *breakpoints, by_address);

    /* A coroutine's stack may be too small for a signal's frame. */
    (void)sigaltstack(&(stack_t){preload_allocate(HANDLER_STACK_SIZE), 0, HANDLER_STACK_SIZE},
                      NULL);
    struct sigaction action = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    (void)sigfillset(&action.sa_mask);
    (void)sigaction(SIGTRAP, &action, NULL);
    for (size_t i = 0; i < count; i++)
        *breakpoints[i].address = INT3;
}

void breakpoints_clear(void)
{
    for (size_t i = 0; i < count; i++)
        *breakpoints[i].address = breakpoints[i].displaced;
}
