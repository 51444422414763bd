#include "scenario.h"

#define MAX_SCENARIOS 64

char block[1 << 20];

static struct {
    const char *name;
    void (*run)(void);
} scenarios[MAX_SCENARIOS];
static size_t scenario_count;
static double unit = 1000;
static double began;

void add_scenario(const char *name, void (*run)(void))
{
    scenarios[scenario_count].name = name;
    scenarios[scenario_count++].run = run;
}

void compare(double a, char relation, double b, int line, const char *text)
{
    if (!(relation == '<' ? a < b : relation == '>' ? a > b : a == b))
        errx(1, "line %d: %s, with %.9f and %.9f", line, text, a, b);
}

void check_time(double expected, int line)
{
    const double taken = now() / unit;
    if (taken < expected || taken > expected + 0.25)
        errx(1, "line %d: at %.9f instead of %g", line, taken, expected);
}

double seconds_on(clockid_t clock)
{
    struct timespec time;
    CHECK(clock_gettime(clock, &time) == 0);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

double now(void)
{
    return seconds_on(CLOCK_MONOTONIC) - began;
}

double busy(void)
{
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

void work(double seconds)
{
    for (const double end = busy() + seconds; busy() < end;) {
        for (volatile int i = 0; i < 20000; i++)
            continue;
    }
}

static struct timespec timespec_of(double seconds)
{
    return (struct timespec){(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
}

struct timespec units(double count)
{
    return timespec_of(count * unit);
}

struct timeval units_in_us(double count)
{
    return (struct timeval){units(count).tv_sec, units(count).tv_nsec / 1000};
}

int units_in_ms(double count)
{
    return (int)(count * unit * 1000);
}

struct timespec units_from_now(clockid_t clock, double count)
{
    return timespec_of(seconds_on(clock) + count * unit + 1e-6);
}

void rest(double count)
{
    for (struct timespec time = units(count); nanosleep(&time, &time) != 0;)
        CHECK(errno == EINTR);
}

pthread_t spawn(void *(*run)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, run, argument) == 0);
    return thread;
}

void join(pthread_t thread)
{
    CHECK(pthread_join(thread, NULL) == 0);
}

void handle(int signal, void (*handler)(int))
{
    CHECK(sigaction(signal, &(struct sigaction){.sa_handler = handler}, NULL) == 0);
}

size_t drain(int fd)
{
    size_t size = 0;
    for (ssize_t got; (got = read(fd, block, sizeof block)) > 0;)
        size += (size_t)got;
    return size;
}

int status_of(pid_t child)
{
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

int main(int argc, char **argv)
{
    const char *const wanted_unit = getenv("UNIT");
    unit = wanted_unit ? strtod(wanted_unit, NULL) : unit;
    for (size_t i = 0; i < scenario_count; i++) {
        if (argc < 2) {
            puts(scenarios[i].name);
        } else if (strcmp(argv[1], scenarios[i].name) == 0) {
            began = now();
            scenarios[i].run();
            return 0;
        }
    }
    return argc < 2 ? 0 : 2;
}
