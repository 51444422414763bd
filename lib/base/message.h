/* Messages for the user. All go to standard error, past stdio, and leave errno alone. */
#ifndef SF_MESSAGE_H
#define SF_MESSAGE_H

#include <stdbool.h>

__attribute__((format(printf, 1, 2), cold)) void sf_say(const char *format, ...);

#define SF_SAY_ONCE(...)                                                                           \
    do {                                                                                           \
        static bool said;                                                                          \
        if (!said)                                                                                 \
            sf_say(__VA_ARGS__);                                                                   \
        said = true;                                                                               \
    } while (0)

#endif
