/* Values on the command line. A bad one ends the program with a message and status 2. */
#ifndef DEMO_VALUES_H
#define DEMO_VALUES_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define USAGE_STATUS 2

uint64_t parse_time(const char *option, const char *text, uint64_t least);
uint32_t parse_size(const char *option, const char *text);
uint64_t parse_count(const char *option, const char *text, uint64_t least, uint64_t most);
size_t parse_choice(const char *option, const char *text, const char *const *names, size_t count);

__attribute__((noreturn)) void fail_usage(void);

struct time_text {
    char text[32];
};

/* As parse_time() reads it: "10us", "1.5ms". */
struct time_text format_time(uint64_t nanoseconds);

#ifdef __cplusplus
}
#endif

#endif
