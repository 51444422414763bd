#include "wrap/surveys.h"

#include "arguments/flags.h"
#include "io/clock.h"
#include "io/memory.h"
#include "launch/foreground.h"

#include <fcntl.h>
#include <libiberty/demangle.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A run ends after the first if it has seen enough, and else after the second. */
#define SECONDS_TO_WATCH 2
#define SECONDS_TO_BEGIN 10
#define SIMPLE_NAME "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_:"

static struct child *running;
static bool ends_at_beginning;
static double began;
static double simulated_since;

static bool has_seen_enough(void)
{
    const struct findings *const findings = running->findings;
    bool has_begun = findings->active;
    for (uint32_t i = 1; i <= findings->entry_count; i++)
        has_begun |= findings->entries[i].fired >= FINDINGS_OFTEN;
    const double now = seconds_now();
    simulated_since = has_begun && simulated_since == 0 ? now : simulated_since;
    return findings->is_systemc || now - began > SECONDS_TO_BEGIN ||
           (has_begun && (ends_at_beginning || now - simulated_since > SECONDS_TO_WATCH));
}

struct child *surveys_run(char **command, const struct words *flags, enum survey_kind kind)
{
    const enum run_purpose purpose = kind == SURVEY_OF_CALLS ? PURPOSE_SURVEY : PURPOSE_RUN;
    ends_at_beginning = kind == SURVEY_OF_HOOKS;
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    running = allocate(1, sizeof *running);
    *running = (struct child){
        command, {nothing, nothing, nothing}, .purpose = purpose, .own_process_group = true};
    words_add(&running->settings, format_text("SPECFORK_MODE=off"));
    words_add(&running->settings, format_text(SF_PROBE_KIND_VARIABLE "=%d", SF_PROBE_MEASURE));
    for (size_t i = 0; i + 1 < flags->count; i += 2)
        flags_add_setting(&running->settings, flags->items[i] + strlen("--"), flags->items[i + 1]);
    began = seconds_now();
    simulated_since = 0;
    const int signal = foreground_run_all(&running, 1, has_seen_enough);
    if (signal)
        foreground_die(signal);
    (void)close(nothing);
    return running;
}

void surveys_free(struct child *child)
{
    child_free(child);
    free(child);
}

/* With its parameters, as it may be overloaded. A compiler's copy keeps its symbol. */
char *surveys_name_of(const char *symbol)
{
    char *const plain = strchr(symbol, '.') ? NULL : cplus_demangle_v3(symbol, DMGL_ANSI);
    const bool is_simple = plain && !plain[strspn(plain, SIMPLE_NAME)];
    free(plain);
    return is_simple ? cplus_demangle_v3(symbol, DMGL_ANSI | DMGL_PARAMS)
                     : format_text("%s", symbol);
}
