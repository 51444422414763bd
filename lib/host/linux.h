/* The runtime's own way to the kernel. These calls are never trapped and return -errno. */
#ifndef SF_LINUX_H
#define SF_LINUX_H

#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>

#define SF_PAGE ((size_t)4096)

static inline uint64_t sf_page_floor(uint64_t address)
{
    return address & ~(SF_PAGE - 1);
}

static inline uint64_t sf_page_ceiling(uint64_t address)
{
    return sf_page_floor(address + SF_PAGE - 1);
}

long sf_gate_syscall(long number, long a, long b, long c, long d, long e, long f);

#define sf_syscall(...) SF_SYSCALL_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define SF_SYSCALL_PADDED(number, a, b, c, d, e, f, ...)                                           \
    sf_gate_syscall(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

/* The kernel's signal set, one bit a signal. */
typedef uint64_t sf_signals;
#define SF_SIGNAL(number) (UINT64_C(1) << ((number)-1))
#define SF_ALL_SIGNALS UINT64_MAX

/* Returns the previous mask. */
sf_signals sf_mask_signals(int how, sf_signals signals);
sf_signals sf_pending_signals(void);

/* The kernel's struct sigaction. */
struct sf_action {
    void (*handler)(int, siginfo_t *, void *);
    unsigned long flags;
    void (*restorer)(void);
    sf_signals mask;
};

long sf_set_action(int signal, const struct sf_action *action, struct sf_action *old);

/* Anonymous memory that costs nothing until it is touched, or NULL. For use at the start only. */
void *sf_reserve(size_t size, int sharing);

/* SF_NEVER if it is invalid. */
uint64_t sf_timespec_ns(struct timespec time);
struct timespec sf_timespec_of(uint64_t nanoseconds);
uint64_t sf_clock_ns(void);
/* Processor time used by a process, or by this one for a `pid` of 0. 0 if it is gone. */
uint64_t sf_cpu_ns(int pid);
void sf_sleep(uint64_t nanoseconds);
/* Returns the events that the descriptor shows within the time, or 0. */
int sf_poll(int fd, short events, uint64_t nanoseconds);

int sf_open_to_read(const char *path);
void sf_close(int fd);
/* Moves a descriptor out of the simulator's way, so that its own get their usual numbers. */
int sf_move_high(int fd);

#endif
