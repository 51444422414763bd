#include "host/survey.h"

#include "base/units.h"
#include "host/proc.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#define LARGE_MAPPING (32 * SF_MIB)

static struct sf_span own_memory[SF_OWN_MEMORIES];

void sf_survey_disregard(enum sf_own_memory which, struct sf_span range)
{
    own_memory[which] = range;
}

bool sf_survey_is_own_memory(struct sf_span range)
{
    for (size_t i = 0; i < SF_OWN_MEMORIES; i++) {
        if (sf_overlap(range, own_memory[i]))
            return true;
    }
    return false;
}

struct layout_reader {
    struct sf_survey *survey;
    struct sf_mapping mapping;
    uint64_t resident_bytes;
    bool overflowed;
};

static void read_status_line(const char *line, void *context)
{
    struct sf_survey *const survey = context;
    const char *value = sf_proc_after(line, "Threads:");
    if (value)
        survey->threads = sf_proc_number(&value, 10);
    value = sf_proc_after(line, "TracerPid:");
    if (value)
        survey->traced = sf_proc_number(&value, 10) != 0;
    value = sf_proc_after(line, "VmSize:");
    if (value)
        survey->mapped_bytes = sf_proc_number(&value, 10) << 10;
    value = sf_proc_after(line, "VmLck:");
    if (value)
        survey->locked_bytes = sf_proc_number(&value, 10) << 10;
    value = sf_proc_after(line, "SigCgt:");
    if (value)
        survey->handled = sf_proc_number(&value, 16);
}

static void note_advice(struct layout_reader *reader, int lift, int restore)
{
    struct sf_survey *const survey = reader->survey;
    if (survey->advised_count == SF_MAX_ADVISED)
        reader->overflowed = true;
    else
        survey->advised[survey->advised_count++] =
            (struct sf_advised){reader->mapping.range, lift, restore};
}

/* A huge page for memory that is partly untouched would make the process grow. */
static void note_small_pages(const struct layout_reader *reader, uint64_t huge_bytes)
{
    const struct sf_span range = reader->mapping.range;
    const uint64_t size = range.until - range.from;
    struct sf_span *const largest = &reader->survey->largest_in_small_pages;
    if (reader->mapping.inode == 0 && size >= LARGE_MAPPING && huge_bytes < size / 2 &&
        reader->resident_bytes >= size - size / 16 && size > largest->until - largest->from)
        *largest = range;
}

static void read_layout_line(const char *line, void *context)
{
    struct layout_reader *const reader = context;
    const char *const flags = sf_proc_after(line, "VmFlags:");
    struct sf_mapping mapping;
    const char *resident = sf_proc_after(line, "Rss:");
    const char *huge = sf_proc_after(line, "AnonHugePages:");
    if (resident) {
        reader->resident_bytes = sf_proc_number(&resident, 10) << 10;
    } else if (huge) {
        note_small_pages(reader, sf_proc_number(&huge, 10) << 10);
    } else if (flags) {
        reader->survey->may_share_memory |= strstr(flags, " ms") != NULL;
        reader->survey->uses_userfaultfd |=
            strstr(flags, " um") || strstr(flags, " uw") || strstr(flags, " ui");
        if (strstr(flags, " lo"))
            sf_locks_note(&reader->survey->locks, reader->mapping.range);
        if (strstr(flags, " dc"))
            note_advice(reader, MADV_DOFORK, MADV_DONTFORK);
        /* Droppable pages (dp) may be wiped at any time, and their advice cannot be lifted. */
        if (strstr(flags, " wf") && !strstr(flags, " dp"))
            note_advice(reader, MADV_KEEPONFORK, MADV_WIPEONFORK);
    } else if (sf_proc_parse_mapping(line, &mapping)) {
        reader->mapping = mapping;
        if (!(mapping.protection & PROT_WRITE) || sf_survey_is_own_memory(mapping.range))
            return;
        if (mapping.shared)
            reader->survey->shares_memory = true;
        else
            reader->survey->private_bytes += mapping.range.until - mapping.range.from;
    }
}

/* Lists of ranges go stale with every change to the mappings. */
bool sf_survey_trusts_layout(const struct sf_survey *survey)
{
    return survey->layout_known && survey->threads == 1 && survey->advised_count == 0 &&
           survey->locked_bytes == 0 && survey->locks.count == 0 && !survey->locks.covers_future;
}

int sf_survey_update(struct sf_survey *survey)
{
    sf_timers_read(&survey->timers);
    int error = sf_proc_read("/proc/self/status", read_status_line, survey);
    if (error || sf_survey_trusts_layout(survey))
        return error;

    sf_locks_begin(&survey->locks);
    survey->uses_userfaultfd = false;
    struct layout_reader reader = {.survey = survey};
    survey->shares_memory = survey->may_share_memory = false;
    survey->private_bytes = 0;
    survey->advised_count = 0;
    survey->largest_in_small_pages = (struct sf_span){0, 0};
    error = sf_proc_read("/proc/self/smaps", read_layout_line, &reader);
    if (!error && reader.overflowed)
        error = -E2BIG;
    survey->layout_known = !error;
    return error;
}

static void find_valgrind(const char *line, void *found)
{
    if (strstr(line, "/vgpreload_") || strstr(line, "-amd64-linux"))
        *(bool *)found = true;
}

bool sf_host_is_valgrind(void)
{
    bool found = false;
    (void)sf_proc_read("/proc/self/maps", find_valgrind, &found);
    return found;
}
