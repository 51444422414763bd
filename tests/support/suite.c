#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

struct specfork_counters read_counters(void)
{
    struct specfork_counters counters = {.size = sizeof counters};
    specfork_get_counters(&counters);
    return counters;
}

void capture_stderr(void)
{
    dup2(memfd_create("stderr", 0), STDERR_FILENO);
}

const char *captured(void)
{
    static char text[4096];
    const ssize_t length = pread(STDERR_FILENO, text, sizeof text - 1, 0);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

int main(void)
{
    setenv("SPECFORK_PRIVATE_PATIENCE", "100", 1); /* see lib.sh */
    Suite *const suite = suite_create("specfork");
    TCase *const tests = tcase_create("all");
    tcase_set_timeout(tests, 240);
    add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *const runner = srunner_create(suite);
    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed > 0;
}
