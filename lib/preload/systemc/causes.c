#include "preload/systemc/causes.h"

#include "contract/denylist_format.h"
#include "contract/findings.h"
#include "contract/journal.h"
#include "preload/patch/lookup.h"
#include "preload/services/memory.h"
#include "preload/services/status.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static struct cause top;
static char top_name[FINDINGS_NAME_SIZE]; /* what it names may be gone by the end */

struct cause cause_of_time_read(uintptr_t code)
{
    char name[sizeof DENYLIST_TIME_READ "0x" + 2 * sizeof code];
    (void)snprintf(name, sizeof name, DENYLIST_TIME_READ "0x%lx", code);
    return (struct cause){CAUSE_TIME_READ, preload_copy(name), code, 0};
}

void causes_name_in_journal(void)
{
    const size_t prefix = strlen(DENYLIST_TIME_READ);
    struct sf_journal *const journal = status_map(SF_JOURNAL_VARIABLE, sizeof *journal);
    if (!journal)
        return;
    /* Any other simulation than the one that wrote them has other addresses. */
    for (size_t i = 0; i < SF_JOURNAL_ACCOUNTS && journal->simulations == 1; i++) {
        char *const reason = journal->accounts[i].reason;
        if (strncmp(reason, DENYLIST_TIME_READ "0x", prefix + 2) == 0)
            (void)lookup_name_at(strtoull(reason + prefix, NULL, 16), reason + prefix,
                                 SF_JOURNAL_REASON_SIZE - prefix);
    }
    (void)munmap(journal, sizeof *journal);
}

void cause_rank(const struct cause *cause)
{
    if (cause->count <= top.count)
        return;
    if (cause->name && cause->name != top.name)
        (void)memccpy(top_name, cause->name, '\0', sizeof top_name - 1);
    top = *cause;
}

const char *causes_describe(void)
{
    static char text[4 * FINDINGS_NAME_SIZE];
    if (top.count == 0)
        return NULL;
    if (top.kind == CAUSE_EVENT) {
        (void)snprintf(text, sizeof text,
                       "%s fires so often; if no CPU can tell, put it on a "
                       "denylist, as 'specfork profile' does",
                       top_name);
    } else if (top.kind == CAUSE_ACTION) {
        (void)snprintf(
            text, sizeof text,
            "the process %s writes a signal, waits or otherwise uses the kernel so often; put the "
            "signals that do not matter on a denylist",
            top_name);
    } else if (top.kind == CAUSE_DEVICE_WRITE) {
        (void)snprintf(
            text, sizeof text,
            "%s is written so often, and another CPU might notice; if it is plain memory, "
            "or only the CPU that writes it can tell, put it on a denylist",
            top_name);
    } else if (top.kind == CAUSE_TIME_READ) {
        (void)lookup_name_at(top.code, top_name, sizeof top_name);
        (void)snprintf(text, sizeof text,
                       "%s reads the time so often; if no result depends on "
                       "that, put " DENYLIST_TIME_READ "%s on a denylist",
                       top_name, top_name);
    } else {
        (void)snprintf(text, sizeof text,
                       "the process %s synchronises after each step, whatever it is granted; let "
                       "it ask its keeper, or read the global quantum anew, after each wait",
                       top_name);
    }
    return text;
}
