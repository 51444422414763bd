/* Programs that check their own times under `specfork native`. With no argument, one lists its
 * scenarios. Those that begin with _ need flags, or end badly.
 *
 * Work takes as long as the host wants. So waits are in units that dwarf it, and a thread's work is
 * measured by its own clock. With UNIT set to a fraction of a second, most run on real time too. */
#ifndef TESTS_SCENARIO_H
#define TESTS_SCENARIO_H

#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <specfork-native.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define SCENARIO(name)                                                                             \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        add_scenario(#name, name);                                                                 \
    }                                                                                              \
    static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : err(1, "line %d: %s", __LINE__, #condition))
#define CHECK_THAT(a, relation, b) compare(a, #relation[0], b, __LINE__, #a " " #relation " " #b)
/* Since the scenario began. */
#define CHECK_TIME(units) check_time(units, __LINE__)

#define IN_CHILD(...)                                                                              \
    __extension__({                                                                                \
        const pid_t pid = fork();                                                                  \
        if (pid == 0) {                                                                            \
            __VA_ARGS__;                                                                           \
            _exit(0);                                                                              \
        }                                                                                          \
        pid;                                                                                       \
    })

extern char block[1 << 20];

void add_scenario(const char *name, void (*run)(void));
void compare(double a, char relation, double b, int line, const char *text);
void check_time(double expected, int line);

double seconds_on(clockid_t clock);
double now(void);
double busy(void);
void work(double seconds);

struct timespec units(double count);
struct timeval units_in_us(double count);
int units_in_ms(double count);
struct timespec units_from_now(clockid_t clock, double count);
void rest(double count);

pthread_t spawn(void *(*run)(void *), void *argument);
void join(pthread_t thread);
void handle(int signal, void (*handler)(int));
size_t drain(int fd);
/* As a shell shows it. */
int status_of(pid_t child);

#endif
