/* The trunk's side: starting branches, bounding them, and collecting their results.
 *
 * These calls use the C library's wrappers, and each begins with a system call that libspecfork's
 * sandbox refuses. That is all it takes to keep a speculative run from branching. */
#include "base/sized.h"
#include "base/units.h"
#include "branch/confine.h"
#include "branch/private_files.h"
#include "contract/private.h"
#include "host/cores.h"
#include "host/spawn.h"
#include "host/trap.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <specfork-branch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_LIVE 128
#define DEFAULT_TIMEOUT_MS 60000
#define UNCONFINED_STATUS 125
#define FIRST_RELEASED_SIZE SF_SIZE_THROUGH(struct specfork_branch_options, timeout_ms)

/* Small enough to be written at once, whether or not the trunk is reading. */
struct message {
    _Alignas(max_align_t) unsigned char data[SPECFORK_MAX_RESULT_SIZE];
    size_t size;
};
_Static_assert(sizeof(struct message) <= PIPE_BUF, "a result is one atomic write");

struct branch {
    uint64_t id;
    int pid;
    uint64_t began;
};

struct specfork_branches {
    struct specfork_branch_options options;
    char *folder;
    size_t count;
    struct branch live[MAX_LIVE];
    struct pollfd pipes[MAX_LIVE];
    struct sf_survey survey;
};

static struct sf_confinement confinement;
static bool is_branch;
static bool trunk_waits;
static bool layout_is_assumed;

static int check(const struct specfork_branch_options *options)
{
    if (!options->on_result || options->max_live > MAX_LIVE) {
        sf_say("specfork_branches_open: set on_result, and keep max_live within %d", MAX_LIVE);
        return -EINVAL;
    }
    if (options->folder && mkdir(options->folder, 0777) != 0 && errno != EEXIST) {
        const int error = errno;
        sf_say("cannot make the folder '%s' for branches: %s; name another", options->folder,
               strerror(error));
        return -error;
    }
    return 0;
}

int specfork_branches_open(const struct specfork_branch_options *options,
                           struct specfork_branches **branches)
{
    struct specfork_branch_options own = {0};
    int error =
        sf_copy_sized("specfork_branches_open", &own, sizeof own, options, FIRST_RELEASED_SIZE);
    (void)umask(umask(0)); /* only to be refused */
    if (!error && (sf_host_is_valgrind() || sf_trap_probe() != 0)) {
        sf_say("cannot branch without syscall user dispatch; it needs Linux 5.11, and no valgrind");
        error = -ENOSYS;
    }
    if (error || (error = check(&own)))
        return error;
    if (!own.max_live)
        own.max_live = sf_min(sf_host_cores(), MAX_LIVE);
    if (!own.timeout_ms)
        own.timeout_ms = DEFAULT_TIMEOUT_MS;

    char *const folder = own.folder ? realpath(own.folder, NULL) : NULL;
    *branches = folder || !own.folder ? calloc(1, sizeof **branches) : NULL;
    if (!*branches) {
        free(folder);
        return -ENOMEM;
    }
    (*branches)->options = own;
    (*branches)->folder = folder;
    return 0;
}

static uint64_t timeout_ns(const struct specfork_branches *branches)
{
    return sf_min(sf_mul(branches->options.timeout_ms, SF_MS), INT64_MAX);
}

static void collect(struct specfork_branches *branches, size_t slot)
{
    static struct message message;
    const struct branch branch = branches->live[slot];
    const int fd = branches->pipes[slot].fd;
    branches->live[slot] = branches->live[--branches->count];
    branches->pipes[slot] = branches->pipes[branches->count];

    const bool returned = read(fd, &message, sizeof message) == sizeof message;
    int status = 0;
    (void)close(fd);
    while (waitpid(branch.pid, &status, __WALL) < 0 && errno == EINTR)
        continue;
    struct specfork_branch_result result = {branch.id, SPECFORK_RETURNED, 0, message.data,
                                            message.size};
    if (!returned && WIFEXITED(status))
        result = (struct specfork_branch_result){branch.id, SPECFORK_EXITED, WEXITSTATUS(status),
                                                 NULL, 0};
    else if (!returned)
        result =
            (struct specfork_branch_result){branch.id, SPECFORK_CRASHED, WTERMSIG(status), NULL, 0};
    if (result.outcome == SPECFORK_CRASHED && result.code == SIGKILL &&
        sf_clock_ns() - branch.began >= timeout_ns(branches))
        result.outcome = SPECFORK_TIMED_OUT;
    if (!returned)
        branches->survey.layout_known = false;
    branches->options.on_result(&result, branches->options.context);
}

/* Collects the branches that have ended, and waits until at most `most` are alive. */
static void reduce_to(struct specfork_branches *branches, size_t most)
{
    do {
        if (poll(branches->pipes, branches->count, branches->count > most ? -1 : 0) <= 0)
            continue;
        for (size_t slot = branches->count; slot-- > 0;) {
            if (branches->pipes[slot].revents)
                collect(branches, slot);
        }
    } while (branches->count > most);
}

/* The trunk does not read its mappings again while their size stays. What else could have changed
 * unseen is checked here, on the branch's time. */
static bool is_layout_as_assumed(void)
{
    static struct sf_survey own;
    return sf_survey_update(&own) == 0 && own.advised_count == 0 && !own.uses_userfaultfd &&
           (trunk_waits || !own.may_share_memory);
}

/* A simulator may branch without libspecfork. */
#pragma weak specfork_private_leave_trunk

static void become_branch(void)
{
    is_branch = true;
    if (specfork_private_leave_trunk)
        specfork_private_leave_trunk();
    const bool is_faithful = !layout_is_assumed || is_layout_as_assumed();
    if (!is_faithful)
        sf_say("a branch is lost, because memory has become shared or MADV_WIPEONFORK in place "
               "since the previous one; do that when mapping it");
    if (!is_faithful || !sf_confine(&confinement))
        sf_syscall(SYS_exit_group, UNCONFINED_STATUS);
    if (trunk_waits)
        sf_syscall(SYS_write, confinement.result_fd, "", 1);
}

/* Until the branch has its own files and shared memory, the trunk must not change them. */
static void await_confinement(int fd)
{
    char byte;
    while (read(fd, &byte, 1) < 0 && (errno == EAGAIN || errno == EINTR))
        (void)sf_poll(fd, POLLIN, SF_SECOND);
}

/* What an earlier branch left there would be taken for this one's own files. */
static int make_folder(const struct specfork_branches *branches, uint64_t id)
{
    static char folder[PATH_MAX];
    confinement.folder = branches->folder ? folder : NULL;
    if (!branches->folder)
        return 0;
    (void)snprintf(folder, sizeof folder, "%s/%" PRIu64, branches->folder, id);
    (void)fflush(NULL); /* or the branch's files would begin with the trunk's buffers */
    if (mkdir(folder, 0777) == 0)
        return 0;
    const int error = errno;
    sf_say("cannot make the folder '%s' for a branch: %s; give each branch a new id, and remove "
           "those of earlier runs",
           folder, strerror(error));
    return -error;
}

static int survey_trunk(struct sf_survey *survey)
{
    const uint64_t mapped_before = survey->mapped_bytes;
    layout_is_assumed = sf_survey_trusts_layout(survey);
    const int error = sf_survey_update(survey);
    if (error || !layout_is_assumed || survey->mapped_bytes == mapped_before)
        return error;
    survey->layout_known = layout_is_assumed = false;
    return sf_survey_update(survey);
}

static int spawn(struct specfork_branches *branches, int result_fd)
{
    int error = survey_trunk(&branches->survey);
    if (!error)
        error = branches->survey.uses_userfaultfd ? -ENOTSUP
                                                  : sf_list_descriptors(&confinement.descriptors);
    if (error)
        return error;
    trunk_waits = branches->survey.may_share_memory || branches->survey.threads > 1 ||
                  sf_private_files_are_copied(&confinement.descriptors, confinement.folder);
    confinement.result_fd = result_fd;
    confinement.timeout_ns = timeout_ns(branches);
    confinement.survey = &branches->survey;
    confinement.mask = sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    confinement.pending = sf_pending_signals();
    const int pid =
        sf_spawn(&branches->survey, branches->survey.threads > 1, confinement.mask, become_branch);
    if (pid != 0)
        sf_mask_signals(SIG_SETMASK, confinement.mask);
    return pid;
}

int specfork_branch(struct specfork_branches *branches, uint64_t id)
{
    if (is_branch)
        return -EPERM;
    reduce_to(branches, branches->options.max_live - 1);
    const int error = make_folder(branches, id);
    int ends[2];
    if (error || pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return error ? error : -errno;

    const uint64_t began = sf_clock_ns();
    const int pid = spawn(branches, ends[1]);
    if (pid == 0)
        return 1;
    (void)close(ends[1]);
    if (pid < 0) {
        (void)close(ends[0]);
        sf_say(
            "cannot start a branch: %s; %s", strerror(-pid),
            pid == -ENOTSUP
                ? "a fork loses the memory that is registered with userfaultfd, so map it otherwise"
                : "lower max_live, or raise the limit on processes or memory");
        return pid;
    }
    if (trunk_waits)
        await_confinement(ends[0]);
    branches->live[branches->count] = (struct branch){id, pid, began};
    branches->pipes[branches->count++] =
        (struct pollfd){.fd = sf_move_high(ends[0]), .events = POLLIN};
    return 0;
}

void specfork_branch_return(const void *data, size_t size)
{
    static struct message message;
    if (!is_branch || size > sizeof message.data) {
        sf_say("specfork_branch_return is for a branch, with at most %d bytes",
               SPECFORK_MAX_RESULT_SIZE);
        abort();
    }
    (void)fflush(NULL);
    if (size > 0)
        memcpy(message.data, data, size);
    message.size = size;
    _exit(sf_syscall(SYS_write, confinement.result_fd, &message, sizeof message) < 0);
}

void specfork_branches_close(struct specfork_branches *branches)
{
    if (!branches || is_branch)
        return;
    reduce_to(branches, 0);
    free(branches->folder);
    free(branches);
}
