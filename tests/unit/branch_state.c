/* A branch goes on as the trunk would have. Each experiment is made in a branch, and then in place,
 * which gives the right answer. The branch must have left the trunk's files as they were. */
#include "support/suite.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <specfork-branch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    SIZE = 2 * PAGE
};

static char seen[1024];
static int fd;
static int other;
static char *memory;
static volatile sig_atomic_t received;

static void see(long value)
{
    snprintf(seen + strlen(seen), sizeof seen - strlen(seen), "%ld ", value);
}

#define SEE(call) see_result((long)(call))
static void see_result(long result)
{
    see(result < 0 ? -errno : result);
}

static void see_byte(int descriptor, off_t offset)
{
    char byte = 0;
    SEE(pread(descriptor, &byte, 1, offset));
    see(byte);
}

static char *map(int protection, int flags)
{
    return mmap(NULL, SIZE, protection, flags, fd, 0);
}

static void map_flash(void)
{
    fd = open("image", O_RDWR);
    memory = map(PROT_NONE, MAP_SHARED);
    close(fd);
}

static void program_flash(void)
{
    SEE(mprotect(memory, SIZE, PROT_READ | PROT_WRITE));
    see(memory[1]++);
    see_byte(open("image", O_RDONLY), 1);
    SEE(madvise(memory, PAGE, MADV_REMOVE));
}

static void map_disk(void)
{
    fd = open("image", O_RDWR);
    other = open("hard link", O_RDONLY);
    memory = map(PROT_READ | PROT_WRITE, MAP_SHARED);
}

static void use_disk(void)
{
    memory[0] = 'm';
    see_byte(fd, 0);
    see_byte(other, 0);
    see_byte(open("folder/../symbolic link", O_RDONLY), 0);
    SEE(pwrite(fd, "p", 1, PAGE));
    see(memory[PAGE]);
}

static void map_deleted_disk(void)
{
    fd = memfd_create("disk", 0);
    ck_assert_int_eq(ftruncate(fd, SIZE), 0);
    other = dup(fd);
    memory = map(PROT_READ | PROT_WRITE, MAP_SHARED);
}

static void read_image(void)
{
    fd = open("image", O_RDONLY | O_CLOEXEC);
    other = dup(fd);
    lseek(fd, 1, SEEK_SET);
    memory = map(PROT_READ | PROT_WRITE, MAP_PRIVATE);
    memory[PAGE] = 'c';
}

static void write_it_by_name(void)
{
    char byte = 0;
    char *const view = map(PROT_READ, MAP_SHARED);
    const int writer = openat(open("folder", O_RDONLY), "../hard link", O_WRONLY);
    SEE(write(writer, "new", 3));
    SEE(pwrite(writer, "w", 1, PAGE));
    see(view[0] + memory[0] + memory[PAGE]);
    SEE(read(fd, &byte, 1));
    see(byte + lseek(other, 0, SEEK_CUR));
    see(2L * fcntl(fd, F_GETFD) + fcntl(other, F_GETFD));
    SEE(mprotect(view, SIZE, PROT_WRITE));
    SEE(truncate("image", 2));
    SEE(lseek(other, 0, SEEK_END));
}

static void open_trace(void)
{
    fd = open("image", O_WRONLY);
    lseek(fd, 0, SEEK_END);
}

static void read_trace_back(void)
{
    struct stat status;
    SEE(write(fd, "more", 4));
    SEE(lseek(fd, 0, SEEK_CUR));
    SEE(stat("image", &status) + status.st_size);
    SEE(pwrite(fd, "h", 1, 0));
    for (off_t offset = 0; offset < 3; offset++)
        see_byte(open("image", O_RDONLY), offset < 2 ? offset : SIZE);
}

static void do_nothing(void)
{
}

static void make_files(void)
{
    struct stat status = {0};
    SEE(write(creat("folder/new", 0644), "ab", 2));
    SEE(write(creat("folder%new", 0644), "c", 1));
    SEE(access("./folder/new", R_OK));
    SEE(lstat("folder//new", &status) + status.st_size + S_ISREG(status.st_mode));
    see_byte(openat(open("folder", O_RDONLY), "new", O_RDONLY), 1);
    SEE(open("folder/new", O_WRONLY | O_CREAT | O_EXCL, 0644));
    SEE(creat("absent/new", 0644));
    see(status.st_mode);
    see(realpath("folder/new", NULL) != NULL);
    SEE(write(creat("dangling", 0644), "d", 1));
    see_byte(open("folder/target", O_RDONLY), 0);
    SEE(chdir("folder"));
    closefrom(fd = dup(STDIN_FILENO));
    see_byte(open("new", O_RDONLY), 0);
    SEE(chdir(".."));
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
    stack_t stack;
    sigaltstack(NULL, &stack);
    see(stack.ss_flags + (long)stack.ss_size);
    see(sigismember(&((ucontext_t *)context)->uc_sigmask, SIGSYS));
    see(info->si_code == SI_TIMER ? info->si_value.sival_int : 0);
    received = signal;
}

static timer_t timers[2];

static void set_up_signals(void)
{
    static char stack[1 << 16];
    struct sigevent event = {.sigev_signo = SIGUSR2, .sigev_value.sival_int = 77};
    const struct sigaction action = {.sa_sigaction = on_signal,
                                     .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGUSR1);
    sigaddset(&mask, SIGSYS);
    sigprocmask(SIG_BLOCK, &mask, NULL);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGUSR2, &action, NULL);
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    raise(SIGUSR1);
    for (int i = 0; i < 2; i++)
        timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timers[i]);
    timer_delete(timers[0]);
    timer_settime(timers[1], 0, &(struct itimerspec){{5000, 0}, {5000, 0}}, NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{7000, 0}, {7000, 0}}, NULL);
}

static void receive_signals(void)
{
    struct itimerspec posix = {0};
    struct itimerval interval = {0};
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGUSR1);
    sigprocmask(SIG_UNBLOCK, &mask, NULL);
    see(received);
    SEE(sigaltstack((stack_t *)8, NULL));
    SEE(syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, "read-only", 8));
    SEE(getitimer(ITIMER_VIRTUAL, &interval) + interval.it_interval.tv_sec);
    SEE(timer_settime(timers[1], 0, &(struct itimerspec){.it_value.tv_nsec = 1000000}, &posix));
    see(posix.it_interval.tv_sec + (posix.it_value.tv_sec > 0));
    while (received != SIGUSR2)
        continue;
}

static void lock_memory(void)
{
    fd = -1;
    memory = map(PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
    mlock(memory, PAGE);
}

static void discard_memory(void)
{
    SEE(madvise(memory, PAGE, MADV_DONTNEED));
    SEE(madvise(memory + PAGE, PAGE, MADV_DONTNEED));
}

static const struct {
    void (*prepare)(void);
    void (*make)(void);
} experiments[] = {
    {map_flash, program_flash},        {map_disk, use_disk},          {map_deleted_disk, use_disk},
    {read_image, write_it_by_name},    {open_trace, read_trace_back}, {do_nothing, make_files},
    {set_up_signals, receive_signals}, {lock_memory, discard_memory},
};

static void keep(const struct specfork_branch_result *result, void *text)
{
    snprintf(text, sizeof seen, "%s", result->data ? (const char *)result->data : "(no result)");
}

START_TEST(a_branch_sees_what_the_trunk_would)
{
    char folder[] = "/tmp/specfork-state-XXXXXX";
    char in_branch[sizeof seen];
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    ck_assert_int_eq(system("yes abc | head -c 8192 >image; ln -s folder/target dangling; cp image "
                            "before; mkdir folder; ln "
                            "image 'hard link'; ln -s image 'symbolic link'"),
                     0);
    experiments[_i / 2].prepare();

    struct specfork_branches *branches;
    const struct specfork_branch_options options = {sizeof options, keep, in_branch,
                                                    .folder = _i % 2 ? "out" : NULL};
    ck_assert_int_eq(specfork_branches_open(&options, &branches), 0);
    if (specfork_branch(branches, 0) == 1) {
        experiments[_i / 2].make();
        specfork_branch_return(seen, sizeof seen);
    }
    specfork_branches_close(branches);
    ck_assert_int_eq(system("cmp -s image before && rmdir folder && mkdir folder"), 0);

    experiments[_i / 2].make();
    ck_assert_str_eq(in_branch, seen);
    ck_assert_int_eq(system("rm -r \"$PWD\""), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_branch_sees_what_the_trunk_would, 0,
                        2 * sizeof experiments / sizeof experiments[0]);
}
