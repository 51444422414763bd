#include "runtime/guard/exchange.h"

#include "host/survey.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/sandbox.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define EXCHANGE_SIZE ((sizeof(struct sf_exchange) + SF_PAGE - 1) & ~(SF_PAGE - 1))
#define SPARED_SHARE 30
#define SCRATCH_SIZE (2 * SF_SANDBOX_STACK_SIZE)

struct sf_exchange *sf_exchange;
unsigned char *sf_slots;
struct sf_span sf_scratch;

/* What the runtime reserves, the simulator cannot allocate. */
static bool can_be_spared(size_t size)
{
    struct rlimit limit = {0, 0};
    sf_syscall(SYS_getrlimit, RLIMIT_AS, &limit);
    return size <= limit.rlim_cur / SPARED_SHARE;
}

bool sf_exchange_init(bool with_slots)
{
    size_t size = EXCHANGE_SIZE + SF_HELD_CAPACITY + SF_SLOTS * SF_SLOT_SIZE;
    void *shared = with_slots && can_be_spared(size) ? sf_reserve(size, MAP_SHARED) : NULL;
    sf_held_log = shared ? (unsigned char *)shared + EXCHANGE_SIZE : NULL;
    sf_slots = shared ? sf_held_log + SF_HELD_CAPACITY : NULL;
    if (!shared) {
        size = EXCHANGE_SIZE;
        shared = sf_reserve(size, MAP_SHARED);
    }
    const void *const scratch = sf_reserve(SCRATCH_SIZE, MAP_PRIVATE);
    sf_exchange = shared;
    sf_scouting = shared ? &sf_exchange->scouting : NULL;
    sf_own_shared_memory = (struct sf_span){(uintptr_t)shared, (uintptr_t)shared + size};
    sf_scratch = (struct sf_span){(uintptr_t)scratch, (uintptr_t)scratch + SCRATCH_SIZE};
    return shared && scratch;
}

void sf_exchange_reset(uint64_t call)
{
    sf_exchange->calls_proven = call;
    sf_exchange->grants_proven = 0;
    sf_exchange->heartbeat = SF_BUSY;
    sf_exchange->reach = 0;
    sf_exchange->setup_ns = 0;
    sf_exchange->newest_spare = SF_NO_SPARE;
    sf_exchange->grants_taken = 0;
    sf_exchange->request = SF_CARRY_ON;
    sf_exchange->checkpoints_adopted = 0;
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
