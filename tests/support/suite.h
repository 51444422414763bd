/* What the Check programs share. Each defines add_tests(); the results are printed as TAP. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include "platform/mix.h"

#include <check.h>
#include <specfork.h>
#include <stdbool.h>

void add_tests(TCase *tests);

static inline uint64_t below(uint64_t *seed, uint64_t limit)
{
    return limit ? next_random(seed) % limit : 0;
}

struct specfork_counters read_counters(void);

/* Sends standard error to a file from now on; captured() returns what it holds. */
void capture_stderr(void);
const char *captured(void);
#define assert_said(text) ck_assert_msg(strstr(captured(), text), "it said: %s", captured())

#endif
