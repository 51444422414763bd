#include "sweep/grid.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "base/duration.h"
#include "base/ticks.h"
#include "base/units.h"
#include "io/memory.h"
#include "io/memory_file.h"
#include "io/status.h"

#include <err.h>
#include <inttypes.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define MAX_NAMES 16
#define MAX_RUNS 1000000
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define DIGITS "0123456789"
#define STAMP_VERSION "v1-"

static const char *const fixed_columns[] = {"quantum_ns", "repeat", "wall_s", "cpu_s", "status"};
static const char *const counters[] = {"quanta", "events", "rollbacks",
                                       "missed", "ticks",  "coupled_ticks"};

static struct axis {
    char *name;
    struct row values;
    struct row cells; /* the values as the CSV has them */
    bool is_used;
} axes[MAX_NAMES];
static size_t axis_count;

static struct {
    char *name;
    regex_t regex;
} picks[MAX_NAMES];
static size_t pick_count;

static char **template;
static size_t repeat_count;
static size_t point_count = 1;
static char stamp[16];

/* Returns the name, and moves `text` behind the equals sign. */
static char *take_name(const char *flag, const char **text, size_t count_so_far)
{
    const size_t length = strspn(*text, NAME_CHARACTERS);
    if (length == 0 || (*text)[length] != '=' || !(*text)[length + 1])
        errx(STATUS_FAILED,
             "'%s' is not a value of --%s; give NAME=..., where NAME has lower-case "
             "letters, digits and _",
             *text, flag);
    if (count_so_far == MAX_NAMES)
        errx(STATUS_FAILED, "--%s can be given %d times at most", flag, MAX_NAMES);
    char *const name = format_text("%.*s", (int)length, *text);
    struct row header = grid_header();
    for (size_t i = 0; i < header.count; i++) {
        if (strcmp(header.cells[i], name) == 0)
            errx(STATUS_FAILED, "there is a column %s already; give --%s another name", name, flag);
    }
    row_free(&header);
    *text += length + 1;
    return name;
}

static uint64_t quantum_in_ns(const char *text)
{
    uint64_t nanoseconds = 0;
    const char *const fault = sf_parse_duration(text, SF_SECOND, &nanoseconds);
    if (fault)
        errx(STATUS_FAILED, "'%s' is not a quantum: %s; give nanoseconds, or a time such as 10us",
             text, fault);
    return nanoseconds;
}

static void check_quantum(const char *value, const char *previous)
{
    (void)quantum_in_ns(value);
    if (*previous && !previous[strspn(previous, DIGITS)] && sf_duration_has_unit(value) &&
        !strchr(value, '.'))
        warnx("'%s,%s' is taken for two quanta, %sns and %s; for one, write %s.%s", previous, value,
              previous, value, previous, value);
}

void grid_add_axis(const char *text)
{
    struct axis axis = {.name = take_name("grid", &text, axis_count)};
    char *const copy = format_text("%s", text);
    char *rest = copy;
    for (const char *value; (value = strsep(&rest, ","));) {
        if (strcmp(axis.name, "quantum") == 0)
            check_quantum(value, axis.values.count ? axis.values.cells[axis.values.count - 1] : "");
        for (size_t i = 0; i < axis.values.count; i++) {
            if (strcmp(axis.values.cells[i], value) == 0)
                errx(STATUS_FAILED, "'%s' stands twice in --grid %s; use --repeats", value,
                     axis.name);
        }
        row_add(&axis.values, value);
        row_add_text(&axis.cells, value);
    }
    free(copy);
    point_count = sf_mul(point_count, axis.values.count);
    axes[axis_count++] = axis;
}

void grid_add_pick(const char *text)
{
    char *const name = take_name("pick", &text, pick_count);
    flags_pattern(&picks[pick_count].regex, "pick", text, 0);
    picks[pick_count++].name = name;
}

static struct axis *find_axis(const char *name, size_t length)
{
    for (size_t i = 0; i < axis_count; i++) {
        if (strlen(axes[i].name) == length && strncmp(axes[i].name, name, length) == 0)
            return &axes[i];
    }
    return NULL;
}

bool grid_has_axis(const char *name)
{
    return find_axis(name, strlen(name));
}

/* Repeats come last, so that a slow spell of the host does not hit one point alone. */
static size_t value_index(const struct axis *axis, size_t run)
{
    size_t rest = run % point_count;
    for (const struct axis *later = &axes[axis_count - 1]; later > axis; later--)
        rest /= later->values.count;
    return rest % axis->values.count;
}

static const char *value_of(const struct axis *axis, size_t run)
{
    return axis->values.cells[value_index(axis, run)];
}

/* The length of the name in a placeholder that begins here, or 0. ${name} is the shell's. */
static size_t placeholder_at(const char *word, const char *at)
{
    const size_t length = *at == '{' ? strspn(at + 1, NAME_CHARACTERS) : 0;
    const bool is_name = length > 0 && at[1] >= 'a' && at[length + 1] == '}';
    return is_name && (at == word || at[-1] != '$') ? length : 0;
}

static void expand(FILE *to, const char *word, size_t run)
{
    for (const char *at = word; *at; at++) {
        const size_t length = placeholder_at(word, at);
        const bool in_ns = length && strncmp(at, "{quantum_ns}", length + 2) == 0;
        struct axis *const axis =
            length ? find_axis(at + 1, length - (in_ns ? strlen("_ns") : 0)) : NULL;
        if (length && !axis)
            errx(STATUS_FAILED, "{%.*s} has no values; add --grid %.*s=A,B,C", (int)length, at + 1,
                 (int)length, at + 1);
        if (!axis) {
            (void)fputc(*at, to);
            continue;
        }
        if (in_ns)
            (void)fprintf(to, "%" PRIu64, quantum_in_ns(value_of(axis, run)));
        else
            (void)fputs(value_of(axis, run), to);
        axis->is_used = true;
        at += length + 1;
    }
}

struct row grid_command(size_t run)
{
    struct row command = {0};
    for (char **word = template; *word; word++) {
        char *text;
        size_t size;
        FILE *const to = open_text(&text, &size);
        expand(to, *word, run);
        (void)fclose(to);
        row_add(&command, text);
        free(text);
    }
    row_add(&command, "");
    free(command.cells[command.count - 1]);
    command.cells[command.count - 1] = NULL;

    struct axis *const mode = find_axis("mode", strlen("mode"));
    if (mode) {
        mode->is_used = true;
        (void)setenv("SPECFORK_MODE", value_of(mode, run), 1);
    }
    return command;
}

static void make_stamp(void)
{
    uLong checksum = flags_checksum();
    for (char **word = template; *word; word++)
        checksum = crc32_z(checksum, (const Bytef *)*word, strlen(*word) + 1);
    (void)snprintf(stamp, sizeof stamp, STAMP_VERSION "%08lx", checksum);
}

void grid_prepare(char **command, size_t repeats, const char *default_quanta)
{
    template = command;
    repeat_count = repeats;
    for (char **word = command; *word && !grid_has_axis("quantum"); word++) {
        if (strstr(*word, "{quantum}") || strstr(*word, "{quantum_ns}"))
            grid_add_axis(default_quanta);
    }
    if (sf_mul(point_count, repeats) > MAX_RUNS)
        errx(STATUS_FAILED, "the sweep has over %d runs; use fewer values or repeats", MAX_RUNS);
    make_stamp();
    struct row first = grid_command(0);
    row_free(&first);
    for (size_t i = 0; i < axis_count; i++) {
        if (!axes[i].is_used)
            errx(STATUS_FAILED, "the command has no {%s}; put it where the value belongs",
                 axes[i].name);
    }
}

size_t grid_run_count(void)
{
    return point_count * repeat_count;
}

struct row grid_header(void)
{
    struct row header = {0};
    for (size_t i = 0; i < axis_count; i++)
        row_add(&header, axes[i].name);
    for (size_t i = 0; i < SF_COUNT(fixed_columns); i++)
        row_add(&header, fixed_columns[i]);
    for (size_t i = 0; i < SF_COUNT(counters); i++)
        row_add(&header, counters[i]);
    for (size_t i = 0; i < pick_count; i++)
        row_add(&header, picks[i].name);
    row_add(&header, GRID_STAMP_COLUMN);
    return header;
}

static void add_owned(struct row *row, char *text)
{
    row_add_text(row, text ? text : "");
    free(text);
}

/* The last match counts: its first group, or else all of it. */
static char *pick(const regex_t *regex, int output)
{
    FILE *const stream = open_contents(output);
    char *found = NULL;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stream) > 0) {
        regmatch_t groups[2];
        line[strcspn(line, "\r\n")] = '\0';
        if (regexec(regex, line, 2, groups, 0) != 0)
            continue;
        const regmatch_t match = groups[groups[1].rm_so >= 0];
        free(found);
        found = format_text("%.*s", (int)(match.rm_eo - match.rm_so), line + match.rm_so);
    }
    free(line);
    (void)fclose(stream);
    return found;
}

struct row grid_row(size_t run, const struct child *child, bool timed_out)
{
    struct row row = {0};
    const struct axis *const quantum = find_axis("quantum", strlen("quantum"));
    for (size_t i = 0; i < axis_count; i++)
        row_add(&row, axes[i].cells.cells[value_index(&axes[i], run)]);
    add_owned(&row,
              quantum ? format_text("%" PRIu64, quantum_in_ns(value_of(quantum, run))) : NULL);
    add_owned(&row, format_text("%zu", run / point_count + 1));
    add_owned(&row, format_text("%.6f", child->wall_seconds));
    add_owned(&row, format_text("%.6f", child->cpu_seconds));
    const bool is_unwrapped = flags_use_adapter() && !child->exec_error && child_complaint(child);
    add_owned(&row, timed_out
                        ? format_text("timeout")
                        : format_text("%d", is_unwrapped ? STATUS_FAILED : child_status(child)));
    for (size_t i = 0; i < SF_COUNT(counters); i++)
        add_owned(&row,
                  child->report ? format_text("%lld", child_count(child, counters[i])) : NULL);
    for (size_t i = 0; i < pick_count; i++)
        add_owned(&row, pick(&picks[i].regex, child->streams[STDOUT_FILENO]));
    row_add(&row, stamp);
    return row;
}

bool grid_row_is_whole(const struct row *row)
{
    const size_t columns =
        axis_count + SF_COUNT(fixed_columns) + SF_COUNT(counters) + pick_count + 1;
    return row->count == columns && strlen(row->cells[columns - 1]) >= strlen(stamp);
}

bool grid_status_is_success(const char *status)
{
    status += strspn(status, " ");
    const size_t zeros = strspn(status, "0.,");
    const char *end = status + zeros;
    if (zeros > 0 && (*end == 'e' || *end == 'E'))
        end += 1 + strspn(end + 1, "+-" DIGITS);
    if (strncasecmp(status, "ok", 2) == 0)
        end = status + 2;
    return end > status && !end[strspn(end, " ")];
}

bool grid_row_has_failed(const struct row *row)
{
    return !grid_status_is_success(row->cells[axis_count + SF_COUNT(fixed_columns) - 1]);
}

bool grid_row_is_ours(const struct row *row)
{
    return strcmp(row->cells[row->count - 1], stamp) == 0;
}

size_t grid_run_of(const struct row *row)
{
    size_t point = 0;
    for (size_t i = 0; i < axis_count; i++) {
        size_t index = 0;
        while (index < axes[i].cells.count &&
               strcmp(axes[i].cells.cells[index], row->cells[i]) != 0)
            index++;
        if (index == axes[i].cells.count)
            return grid_run_count();
        point = point * axes[i].cells.count + index;
    }
    const size_t repeat = strtoul(row->cells[axis_count + 1], NULL, 10) - 1;
    return repeat < repeat_count ? repeat * point_count + point : grid_run_count();
}
