#include "runtime/forecast/hints.h"

#include "base/message.h"
#include "base/text_file.h"
#include "host/linux.h"
#include "runtime/run/run.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define HEADER "specfork hints"
#define FORMAT_VERSION 1
#define TRAILER "end"
#define MAX_WINDOWS ((size_t)1 << 23)

struct windows {
    struct sf_span *items;
    size_t count;
};

static struct windows loaded;
static size_t cursor;
static struct windows recorded;
static struct sf_span last_stretch;
static bool overflowed;

static bool read_number(const char **text, uint64_t *number)
{
    *text += strspn(*text, " \t");
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return errno == 0;
}

/* Whether the line is this word and a number. */
static bool read_keyword(const char *line, const char *word, uint64_t *number)
{
    if (strncasecmp(line, word, strlen(word)) != 0)
        return false;
    line += strlen(word);
    return read_number(&line, number) && !*line;
}

static char *next_entry(struct sf_text *text)
{
    for (char *line; (line = sf_text_next_line(text));) {
        line[strcspn(line, "#")] = '\0';
        line = sf_text_trim(line);
        if (*line)
            return line;
    }
    return NULL;
}

/* Returns NULL, or what is wrong at the current line. */
static const char *parse(struct sf_text *text)
{
    uint64_t number;
    const char *line = next_entry(text);
    if (!line || !read_keyword(line, HEADER, &number) || number == 0)
        return "it does not begin with '" HEADER " 1'";
    if (number > FORMAT_VERSION)
        return "it has a newer format than this specfork reads";
    while ((line = next_entry(text)) && !read_keyword(line, TRAILER, &number)) {
        struct sf_span window;
        if (!read_number(&line, &window.from) || !read_number(&line, &window.until) || *line ||
            window.from >= window.until)
            return "the line is not two rising numbers of ticks";
        if (loaded.count > 0 && window.from < loaded.items[loaded.count - 1].from)
            return "the line is out of order";
        loaded.items[loaded.count++] = window;
    }
    if (!line)
        return "the file is cut short, as its '" TRAILER "' line is missing";
    if (number != loaded.count)
        return "the count differs from the number of lines before it";
    return next_entry(text) ? "there is text behind the '" TRAILER "' line" : NULL;
}

static int load(const char *path)
{
    struct sf_text text;
    const char *fault = sf_text_load(path, &text);
    if (fault) {
        sf_say("cannot read the hints '%s': %s; make them with SPECFORK_SAVE_HINTS", path, fault);
        return -EINVAL;
    }
    const size_t size = (text.size / strlen("0 1\n") + 1) * sizeof *loaded.items;
    loaded.items = sf_reserve(size, MAP_PRIVATE);
    fault = loaded.items ? parse(&text) : strerror(ENOMEM);
    if (fault)
        sf_say("%s:%zu: cannot use these hints: %s; save them again", path, sf_max(1, text.line),
               fault);
    else
        (void)mprotect(loaded.items, size, PROT_READ); /* so that snapshots skip it */
    sf_text_free(&text);
    return fault ? -EINVAL : 0;
}

/* A rename would replace a device or a pipe. */
static int prepare_saving(const char *path)
{
    char folder[PATH_MAX];
    struct stat status;
    const bool is_special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (is_special || access(dirname(memcpy(folder, path, sizeof folder)), W_OK | X_OK) != 0) {
        sf_say("cannot save hints as '%s': %s; name a file in a writable folder", path,
               is_special ? "it is not a regular file" : strerror(errno));
        return -EINVAL;
    }
    recorded.items = sf_reserve(MAX_WINDOWS * sizeof *recorded.items, MAP_PRIVATE);
    if (!recorded.items)
        sf_say("cannot reserve 128 MiB of address space for hints; raise the limit (ulimit -v)");
    return recorded.items ? 0 : -ENOMEM;
}

int sf_hints_open(void)
{
    const struct sf_options *const options = &sf_run->options;
    loaded = recorded = (struct windows){NULL, 0};
    cursor = 0;
    last_stretch = (struct sf_span){0, 0};
    const int error = *options->hints ? load(options->hints) : 0;
    return error || !*options->save_hints ? error : prepare_saving(options->save_hints);
}

struct sf_span sf_hints_next(uint64_t now)
{
    while (cursor < loaded.count && loaded.items[cursor].until <= now)
        cursor++;
    return cursor < loaded.count ? loaded.items[cursor] : (struct sf_span){SF_NEVER, SF_NEVER};
}

static bool join(struct sf_span *earlier, struct sf_span later)
{
    if (later.from > earlier->until || later.until < earlier->from)
        return false;
    *earlier = sf_hull(*earlier, later);
    return true;
}

void sf_hints_record(struct sf_span window)
{
    if (!recorded.items || window.from >= window.until ||
        (recorded.count > 0 && join(&recorded.items[recorded.count - 1], window)))
        return;
    if (recorded.count < MAX_WINDOWS)
        recorded.items[recorded.count++] = window;
    else
        overflowed = true;
}

void sf_hints_outlive_end(void)
{
    sf_hints_record(
        (struct sf_span){last_stretch.from, sf_min(last_stretch.until, sf_run->timeline.now)});
    last_stretch = (struct sf_span){0, 0};
}

void sf_hints_expect_end(struct sf_span stretch)
{
    last_stretch = stretch;
}

static void write_window(FILE *file, struct sf_span window)
{
    (void)fprintf(file, "%" PRIu64 " %" PRIu64 "\n", window.from, window.until);
}

static int by_start(const void *a, const void *b)
{
    const uint64_t first = ((const struct sf_span *)a)->from;
    const uint64_t second = ((const struct sf_span *)b)->from;
    return (first > second) - (first < second);
}

static bool write_windows(const char *path)
{
    FILE *const file = fopen(path, "we");
    if (!file)
        return false;
    qsort(recorded.items, recorded.count, sizeof *recorded.items, by_start);
    (void)fprintf(file, HEADER " %d\n", FORMAT_VERSION);
    const bool has_last = last_stretch.from < last_stretch.until;
    size_t i = 0;
    for (; i < recorded.count && recorded.items[i].from < last_stretch.from; i++)
        write_window(file, recorded.items[i]);
    if (has_last)
        write_window(file, last_stretch);
    for (; i < recorded.count; i++)
        write_window(file, recorded.items[i]);
    (void)fprintf(file, TRAILER " %zu\n", recorded.count + has_last);
    const bool written = fflush(file) == 0 && !ferror(file) && fsync(fileno(file)) == 0;
    return fclose(file) == 0 && written;
}

void sf_hints_save(void)
{
    if (!recorded.items)
        return;
    static char temporary[PATH_MAX + 32];
    const int saved_errno = errno;
    const char *const path = sf_run->options.save_hints;
    (void)snprintf(temporary, sizeof temporary, "%s.%d.tmp", path, sf_run->pid);
    if (!write_windows(temporary) || rename(temporary, path) != 0) {
        SF_SAY_ONCE("cannot save the hints as '%s': %s; an earlier file is unchanged", path,
                    strerror(errno));
        (void)unlink(temporary);
    } else if (overflowed) {
        SF_SAY_ONCE("only the first %zu hints were saved; use a guard for the rest of a repeat",
                    MAX_WINDOWS);
    }
    errno = saved_errno;
}
