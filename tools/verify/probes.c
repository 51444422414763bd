#include "verify/probes.h"

#include "arguments/flags.h"
#include "io/memory.h"
#include "io/memory_file.h"

#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#define SMALLEST_MARGIN 2
/* With stale hints, an interrupt can be lost that the guest waits for. */
#define LONGEST_RUN 4

static char *folder;
static char *hints_path;

static void remove_hints(void)
{
    (void)unlink(hints_path);
    (void)rmdir(folder);
    free(hints_path);
    free(folder);
}

/* Hints are saved by a rename, so they need a folder for a moment. Returns a descriptor, or -1. */
static int save_hints(struct probes *probes)
{
    folder = format_text("%s/specfork-XXXXXX", setting("TMPDIR") ? setting("TMPDIR") : P_tmpdir);
    if (!mkdtemp(folder)) {
        warn("cannot search, as '%s' cannot be made (set TMPDIR)", folder);
        return -1;
    }
    char *const absolute = realpath(folder, NULL);
    hints_path = format_text("%s/hints", absolute ? absolute : folder);
    free(absolute);
    struct trial *const trial = check_new_speculative(probes->check, "collecting hints");
    words_add_copies(&trial->child.settings, probes->settings);
    trial_set(trial, "SPECFORK_SAVE_HINTS=%s", hints_path);
    trial_set(trial, "SPECFORK_STRICT");
    trial->clean_up = remove_hints;
    probes->ticks.until = trial_count(trial_run(trial), "ticks");
    const int fd = trial->outputs.why_stopped ? -1 : open(hints_path, O_RDONLY | O_CLOEXEC);
    remove_hints();
    trial_free(trial);
    return fd;
}

struct trial *probes_new(const struct probes *probes, enum sf_probe_kind kind,
                         struct sf_span window)
{
    struct trial *const trial = check_new_in_mode(probes->check, "searching for the cause", "off");
    char *const path = path_of_descriptor(probes->hints);
    words_add_copies(&trial->child.settings, probes->settings);
    trial_set(trial, "SPECFORK_HINTS=%s", path);
    trial_set(trial, SF_PROBE_KIND_VARIABLE "=%d", kind);
    trial_set(trial, SF_PROBE_FROM_VARIABLE "=%" PRIu64, window.from);
    trial_set(trial, SF_PROBE_UNTIL_VARIABLE "=%" PRIu64, window.until);
    free(path);
    trial->monitor.limits.expected = probes->base ? &probes->base->outputs : NULL;
    trial->monitor.limits.ticks = sf_mul(probes->ticks.until, LONGEST_RUN);
    return trial;
}

struct probes probes_begin(const struct check *check, const struct words *settings)
{
    struct probes probes = {.check = check, .settings = settings};
    probes.hints = save_hints(&probes);
    if (probes.hints < 0)
        return probes;
    struct trial *const base = trial_run(probes_new(&probes, SF_PROBE_COUPLE, (struct sf_span){0}));
    if (base->outputs.why_stopped || child_complaint(&base->child)) {
        trial_free(base);
        return probes;
    }
    const uint64_t first = trial_count(base, "private_first_tick");
    probes.base = base;
    probes.ticks = (struct sf_span){first, sf_add(first, trial_count(base, "ticks"))};
    probes.quantum = sf_max(1, trial_count(base, "private_longest"));
    probes.ticks_per_second = trial_count(base, "ticks_per_second");
    probes.margin = sf_max(SMALLEST_MARGIN, trial_count(base, "lead"));
    return probes;
}

void probes_end(struct probes *probes)
{
    trial_free(probes->base);
    if (probes->hints >= 0)
        (void)close(probes->hints);
}

bool probes_change_result(const struct probes *probes, enum sf_probe_kind kind,
                          struct sf_span window)
{
    struct trial *const trial = trial_run(probes_new(probes, kind, window));
    const bool changes = !trial_is_same(probes->base, trial);
    trial_free(trial);
    return changes;
}
