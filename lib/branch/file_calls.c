#include "branch/file_calls.h"

#include "base/compiler.h"
#include "branch/private_files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>

#define NONE (-1)

static long open_file(const struct sf_call *call, const long *args, int directory)
{
    if (call->number == SYS_creat)
        return sf_private_files_open(directory, (const char *)args[0], O_WRONLY | O_CREAT | O_TRUNC,
                                     (int)args[1]);
    return sf_private_files_open(directory, (const char *)args[0], (int)args[1], (int)args[2]);
}

static long truncate_file(const struct sf_call *call, const long *args, int directory)
{
    (void)call;
    const long fd = sf_private_files_open(directory, (const char *)args[0], O_WRONLY, 0);
    const long result = fd < 0 ? fd : sf_syscall(SYS_ftruncate, fd, args[1]);
    sf_close((int)fd);
    return result;
}

/* The path of a copy may be a link in /proc, which has to be followed. */
static long look_at_file(const struct sf_call *call, const long *args, int directory)
{
    const long number = call->number;
    const int flags_at = number == SYS_statx                                    ? 2
                         : number == SYS_newfstatat || number == SYS_faccessat2 ? 3
                                                                                : NONE;
    const bool follows =
        number != SYS_lstat && (flags_at == NONE || !(call->args[flags_at] & AT_SYMLINK_NOFOLLOW));
    const char *const copy = sf_private_files_locate(directory, (const char *)args[0],
                                                     follows ? 0 : AT_SYMLINK_NOFOLLOW);
    struct sf_call redirected = *call;
    if (copy) {
        redirected.number = number == SYS_lstat ? SYS_stat : number;
        redirected.args[args - call->args] = (long)copy;
        if (flags_at != NONE)
            redirected.args[flags_at] &= ~AT_SYMLINK_NOFOLLOW;
    }
    return sf_trap_pass(&redirected);
}

static long read_link(const struct sf_call *call, const long *args, int directory)
{
    return sf_private_files_locate(directory, (const char *)args[0], AT_SYMLINK_NOFOLLOW)
               ? -EINVAL
               : sf_trap_pass(call);
}

static long go_back_in_file(const struct sf_call *call, const long *args, int directory)
{
    (void)directory;
    const bool stays =
        call->number == SYS_lseek && args[1] == 0 && (args[2] == SEEK_CUR || args[2] == SEEK_END);
    const long error = stays ? 0 : sf_private_files_complete((int)args[0]);
    return error ? error : sf_trap_pass(call);
}

static const struct rule {
    long number;
    bool has_directory; /* as its first argument, which `args` then leaves out */
    long (*handle)(const struct sf_call *call, const long *args, int directory);
} rules[] = {
    {SYS_creat, false, open_file},           {SYS_open, false, open_file},
    {SYS_openat, true, open_file},           {SYS_truncate, false, truncate_file},
    {SYS_stat, false, look_at_file},         {SYS_lstat, false, look_at_file},
    {SYS_access, false, look_at_file},       {SYS_newfstatat, true, look_at_file},
    {SYS_statx, true, look_at_file},         {SYS_faccessat, true, look_at_file},
    {SYS_faccessat2, true, look_at_file},    {SYS_readlink, false, read_link},
    {SYS_readlinkat, true, read_link},       {SYS_lseek, false, go_back_in_file},
    {SYS_pwrite64, false, go_back_in_file},  {SYS_pwritev, false, go_back_in_file},
    {SYS_ftruncate, false, go_back_in_file}, {SYS_fallocate, false, go_back_in_file},
};

bool sf_file_call(const struct sf_call *call, long *result)
{
    static atomic_bool is_locked;
    const struct rule *rule = rules;
    while (rule < rules + SF_COUNT(rules) && rule->number != call->number)
        rule++;
    if (rule == rules + SF_COUNT(rules))
        return false;

    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS); /* until the trap returns */
    while (atomic_exchange(&is_locked, true))
        sf_syscall(SYS_sched_yield);
    *result = rule->handle(call, call->args + rule->has_directory,
                           rule->has_directory ? (int)call->args[0] : AT_FDCWD);
    is_locked = false;
    return true;
}
