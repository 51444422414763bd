#include "preload/stage/stage.h"

#include "base/compiler.h"
#include "host/proc.h"
#include "host/spawn.h"
#include "preload/stage/pretence.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>

/* Of processor time, so that a busy host changes nothing. */
#define SECONDS_PER_COPY 1
#define HANDLER_STACK_SIZE ((size_t)64 << 10)
#define MAX_SHARED 64
#define FLAG_RESTORER 0x04000000

void sf_gate_sigreturn(void);

struct stage_tally *stage_tally;
static size_t stage_size;
static bool is_copy;
static struct sf_mapping shared[MAX_SHARED];
static size_t shared_count;

static _Noreturn void end_as(enum stage_end end)
{
    stage_tally->end = end;
    for (;;)
        sf_syscall(SYS_exit_group, 0);
}

void stage_finish(void)
{
    end_as(STAGE_FINISHED);
}

void *stage_open(size_t size)
{
    stage_size = SF_PAGE + size;
    stage_tally =
        sf_host_is_valgrind() || sf_trap_probe() != 0 ? NULL : sf_reserve(stage_size, MAP_SHARED);
    return stage_tally ? (char *)stage_tally + SF_PAGE : NULL;
}

void stage_close(void)
{
    sf_syscall(SYS_munmap, stage_tally, stage_size);
}

void stage_handle(int signal, void (*handler)(int, siginfo_t *, void *))
{
    const struct sf_action action = {handler, SA_SIGINFO | SA_ONSTACK | FLAG_RESTORER,
                                     sf_gate_sigreturn, 0};
    sf_set_action(signal, &action, NULL);
}

static void withhold_if_shared(const char *line, void *unused)
{
    (void)unused;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || !mapping.shared ||
        mapping.range.from == (uintptr_t)stage_tally)
        return;
    if (shared_count == MAX_SHARED ||
        sf_syscall(SYS_mprotect, mapping.range.from, mapping.range.until - mapping.range.from,
                   PROT_NONE) != 0)
        end_as(STAGE_BROKE_OFF);
    if (sf_mapping_is_device(&mapping))
        mapping.protection = PROT_NONE;
    shared[shared_count++] = mapping;
}

/* A page of shared memory becomes private when it is first touched. */
static void on_fault(int signal, siginfo_t *info, void *context)
{
    (void)context;
    const uint64_t page = sf_page_floor((uintptr_t)info->si_addr);
    for (size_t i = 0; i < shared_count && signal == SIGSEGV; i++) {
        if (!sf_overlap(shared[i].range, (struct sf_span){page, page + SF_PAGE}))
            continue;
        const long copy = sf_syscall(SYS_mmap, NULL, SF_PAGE, shared[i].protection | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (copy < 0 || shared[i].protection == PROT_NONE ||
            sf_syscall(SYS_mprotect, page, SF_PAGE, PROT_READ) != 0)
            break;
        stage_copy_page((void *)copy, (const void *)page);
        if (sf_syscall(SYS_mremap, copy, SF_PAGE, SF_PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, page) > 0)
            return;
    }
    end_as(STAGE_BROKE_OFF);
}

static bool would_expose_shared_memory(const struct sf_call *call)
{
    const struct sf_span range = {(uint64_t)call->args[0],
                                  sf_add((uint64_t)call->args[0], (uint64_t)call->args[1] + 1)};
    for (size_t i = 0; i < shared_count; i++) {
        if ((call->number == SYS_mprotect || call->number == SYS_mremap) &&
            sf_overlap(range, shared[i].range))
            return true;
    }
    return false;
}

static long on_call(const struct sf_call *call)
{
    long result;
    stage_tally->system_calls++;
    if (call->number == SYS_exit_group)
        end_as(STAGE_EXITED);
    if (would_expose_shared_memory(call) || !pretence_answer(call, &result))
        end_as(STAGE_BROKE_OFF);
    return result;
}

static void isolate(void)
{
    static _Alignas(16) char stack[HANDLER_STACK_SIZE];
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGPROF};
    sf_signals let_in = SF_SIGNAL(SIGSYS);
    sf_syscall(SYS_sigaltstack, (&(stack_t){stack, 0, sizeof stack}), NULL);
    /* To the kernel, a limit of 1 means no piped core dump either. */
    sf_syscall(SYS_setrlimit, RLIMIT_CORE, (&(struct rlimit){1, 1}));
    for (size_t i = 0; i < SF_COUNT(fatal); i++) {
        stage_handle(fatal[i], on_fault);
        let_in |= SF_SIGNAL(fatal[i]);
    }
    sf_mask_signals(SIG_SETMASK, ~let_in);
    if (sf_proc_read("/proc/self/maps", withhold_if_shared, NULL) != 0)
        end_as(STAGE_BROKE_OFF);
}

/* A fork passes on neither the timer nor the trap. */
static void enter_copy(void)
{
    if (!is_copy)
        isolate();
    is_copy = true;
    const struct itimerval limit = {.it_value = {SECONDS_PER_COPY, 0}};
    if (sf_syscall(SYS_setitimer, ITIMER_PROF, &limit, NULL) != 0 || !sf_trap_begin(on_call))
        end_as(STAGE_BROKE_OFF);
}

bool stage_fork(void)
{
    static const struct sf_survey nothing_advised;
    *stage_tally = (struct stage_tally){STAGE_BROKE_OFF, 0};
    const sf_signals mask = sf_mask_signals(SIG_BLOCK, is_copy ? 0 : SF_ALL_SIGNALS);
    const int pid = sf_spawn(&nothing_advised, false, mask, enter_copy);
    if (pid == 0)
        return true;
    sf_mask_signals(SIG_SETMASK, mask);
    while (pid > 0 && sf_syscall(SYS_wait4, pid, NULL, __WALL, NULL) == -EINTR)
        continue;
    return false;
}
