/* What all of the command's parts share. */
#ifndef TOOLS_COMMON_H
#define TOOLS_COMMON_H

#include <regex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum {
    STATUS_FAILED = 125,
    STATUS_CANNOT_EXECUTE = 126,
    STATUS_NOT_FOUND = 127
};

/* Each takes its own name as argv[0], and returns the exit status. */
int command_run(int argc, char **argv);
int command_verify(int argc, char **argv);
int command_list(int argc, char **argv);
int command_profile(int argc, char **argv);
int command_sweep(int argc, char **argv);
int command_tune(int argc, char **argv);

_Noreturn void show_help(void);

/* These end the program with status 125 instead of failing. */
void *allocate(size_t count, size_t size);
__attribute__((format(printf, 1, 2))) char *format_text(const char *format, ...);
int new_memory_file(void);
FILE *open_text(char **text, size_t *size);
FILE *open_contents(int fd); /* from its beginning */
void compile_pattern(regex_t *regex, const char *flag, const char *text, int options);

/* A path by which other processes can open this one's descriptor. To be freed. */
char *path_of_descriptor(int fd);

/* Copies from the beginning of `from`. Returns false and leaves errno if that fails. */
bool copy_contents(int from, int to);

/* A file that appears whole or not at all, unless it is a device or a pipe. */
struct output {
    FILE *stream;
    const char *path;
    char *temporary;
};
struct output output_open(const char *path);
void output_close(struct output *output);
/* Refuses now, before a long run, a path that output_open() would refuse. */
void output_check(const char *path);

double seconds_now(void);

#endif
