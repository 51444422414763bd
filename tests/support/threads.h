/* So that what a test counts does not depend on how soon the host runs a new thread. */
#ifndef TESTS_THREADS_H
#define TESTS_THREADS_H

#include <glob.h>
#include <stdio.h>
#include <unistd.h>

static inline int count_running_threads(void)
{
    glob_t found;
    int running = 0;
    glob("/proc/self/task/*/stat", 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *const file = fopen(found.gl_pathv[i], "r");
        char letter = 0;
        running += fscanf(file, "%*s %*s %c", &letter) != 1 || letter != 'S';
        fclose(file);
    }
    globfree(&found);
    return running;
}

static inline void await_sleep_of_threads(void)
{
    while (count_running_threads() > 1)
        usleep(100);
}

#endif
