/* Short sleeps, processor time, the date, and random bytes that steer nothing. */
#include "harness.h"

#include <time.h>

static int urandom;

void prepare(void)
{
    urandom = open("/dev/urandom", O_RDONLY);
    tzset();
}

void every_quantum(void)
{
    static clock_t latest;
    const clock_t reading = clock();
    observe("clock goes on", reading >= latest);
    latest = reading;

    OBSERVE(usleep(1));
    const time_t date = state;
    observe("year", localtime(&date)->tm_year);
}

void act(int round)
{
    char bytes[4];
    OBSERVE(read(urandom, bytes, sizeof bytes));
    OBSERVE(nanosleep(&(struct timespec){0, round == 1 ? -1 : 100}, NULL));
}
