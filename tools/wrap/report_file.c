#include "wrap/report_file.h"

#include "arguments/flags.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/output.h"
#include "io/status.h"

#include <err.h>
#include <stdlib.h>

char *take_report_path(void)
{
    const char *const path = setting("SPECFORK_REPORT");
    if (path)
        output_check(path);
    return path ? format_text("%s", path) : NULL;
}

void save_report(const struct child *child, char *path)
{
    if (path && child->report) {
        struct output output = output_open(path);
        if (!copy_contents(child->report_fd, fileno(output.stream)))
            err(STATUS_FAILED, "cannot write the report '%s'", path);
        output_close(&output);
    }
    free(path);
}
