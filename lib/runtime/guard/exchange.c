#include "runtime/guard/exchange.h"

#include "host/survey.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/sandbox.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define EXCHANGE_SIZE sf_page_ceiling(sizeof(struct sf_exchange))
#define SPARED_SHARE 21
#define STACKS_SIZE (2 * SF_SANDBOX_STACK_SIZE)
#define STASH_SIZE (256 * SF_MIB)

struct sf_exchange *sf_exchange;
struct sf_store *sf_store;
struct sf_span sf_scratch;
static size_t shared_size;

/* What the runtime reserves, the simulator cannot allocate. */
static bool can_be_spared(size_t size)
{
    struct rlimit limit = {0, 0};
    sf_syscall(SYS_getrlimit, RLIMIT_AS, &limit);
    return size <= limit.rlim_cur / SPARED_SHARE;
}

void *sf_parking_stack(void)
{
    return (void *)(uintptr_t)(sf_scratch.from + STACKS_SIZE);
}

struct sf_span sf_stash(void)
{
    return (struct sf_span){sf_scratch.from + STACKS_SIZE, sf_scratch.until};
}

static bool reserve_scratch(size_t stash_size)
{
    const uintptr_t scratch = (uintptr_t)sf_reserve(STACKS_SIZE + stash_size, MAP_PRIVATE);
    sf_scratch = (struct sf_span){scratch, scratch + STACKS_SIZE + stash_size};
    return scratch && sf_syscall(SYS_mprotect, sf_stash().from, stash_size, PROT_NONE) == 0;
}

bool sf_exchange_init(bool with_store)
{
    size_t size = EXCHANGE_SIZE + SF_HELD_CAPACITY + sizeof *sf_store;
    void *shared =
        with_store && can_be_spared(size + STASH_SIZE) ? sf_reserve(size, MAP_SHARED) : NULL;
    sf_held_log = shared ? (unsigned char *)shared + EXCHANGE_SIZE : NULL;
    sf_store = shared ? (void *)(sf_held_log + SF_HELD_CAPACITY) : NULL;
    if (!shared) {
        size = EXCHANGE_SIZE;
        shared = sf_reserve(size, MAP_SHARED);
    }
    if (!shared)
        return false;
    sf_exchange = shared;
    shared_size = size;
    sf_scouting = &sf_exchange->scouting;
    sf_readiness_table = &sf_exchange->readiness;
    sf_held_doubted_size = &sf_exchange->doubted_size;
    sf_costs_include(&sf_exchange->costs);
    sf_survey_disregard(SF_OWN_EXCHANGE,
                        (struct sf_span){(uintptr_t)shared, (uintptr_t)shared + size});
    return (sf_store && reserve_scratch(STASH_SIZE)) || reserve_scratch(0);
}

void sf_exchange_leave(void)
{
    if (!sf_exchange)
        return;
    const struct sf_leader_costs costs = sf_exchange->costs;
    if (sf_syscall(SYS_mmap, sf_exchange, shared_size, PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1, 0) > 0)
        sf_exchange->costs = costs;
}

void sf_exchange_reset(uint64_t call)
{
    sf_exchange->calls_proven = call;
    sf_exchange->grants_proven = 0;
    sf_exchange->heartbeat = SF_BUSY;
    sf_exchange->reach = 0;
    sf_exchange->setup_ns = 0;
    sf_exchange->doubted_size = 0;
    sf_exchange->newest_spare = SF_NO_SPARE;
    sf_exchange->readiness.count = 0;
    sf_exchange->grants_taken = 0;
    sf_exchange->request = SF_CARRY_ON;
}

int sf_pipe_open(struct sf_pipe *pipe)
{
    int ends[2] = {-1, -1};
    const long result = sf_syscall(SYS_pipe2, ends, O_CLOEXEC | O_NONBLOCK);
    if (result < 0)
        return (int)result;
    struct stat status = {0};
    sf_syscall(SYS_fstat, ends[0], &status);
    *pipe = (struct sf_pipe){sf_move_high(ends[0]), status.st_dev, status.st_ino};
    return ends[1];
}

static bool is_still_ours(const struct sf_pipe *pipe)
{
    struct stat status = {0};
    return sf_syscall(SYS_fstat, pipe->fd, &status) == 0 && status.st_ino == pipe->inode &&
           status.st_dev == pipe->device;
}

void sf_pipe_close(struct sf_pipe *pipe)
{
    if (is_still_ours(pipe))
        sf_close(pipe->fd);
    pipe->fd = -1;
}

void sf_pipe_send(int fd, const struct sf_command *command)
{
    sf_syscall(SYS_write, fd, command, sizeof *command);
}

void sf_pipe_send_and_wait(int fd, const struct sf_command *command)
{
    const uint32_t done = sf_exchange->commands_done;
    sf_pipe_send(fd, command);
    while (sf_exchange->commands_done == done)
        sf_syscall(SYS_futex, &sf_exchange->commands_done, FUTEX_WAIT, done);
}

void sf_exchange_confirm(void)
{
    sf_exchange->commands_done++;
    sf_syscall(SYS_futex, &sf_exchange->commands_done, FUTEX_WAKE, 1);
}

enum sf_reception sf_pipe_receive(struct sf_pipe *pipe, uint64_t timeout_ns,
                                  struct sf_command *command)
{
    const int events = sf_poll(pipe->fd, POLLIN, timeout_ns);
    if (!events)
        return SF_SILENCE;
    if (is_still_ours(pipe) &&
        sf_syscall(SYS_read, pipe->fd, command, sizeof *command) == sizeof *command)
        return SF_RECEIVED;
    return SF_HUNG_UP;
}
