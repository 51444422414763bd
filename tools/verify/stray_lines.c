#include "verify/stray_lines.h"

#include "arguments/flags.h"
#include "verify/line_kinds.h"

#define MAX_PATTERNS 16
#define HOST_WORDS "mips|wall|\\<host|\\<real|per sec|/s\\>|speed|run ?time"
/* These may as well be simulated, so they count only in a line that differs from itself. */
#define TIME_WORDS "time|elapsed|took|sec|[^a-z]m?s\\>|hz|rate|pid|date|memory|rss|\1:\1:\1"
#define QUANTUM_WORDS "quant|slice|interleave"
#define MOST_PER_QUANTUM 64
#define TOLERANCE 1.25

struct pair {
    const struct trial *runs[2];
    bool is_unsure;
    bool has_results; /* some line differs that is surely one */
};

static bool has_word(const struct line_kind *kind, const char *words)
{
    regex_t regex;
    flags_pattern(&regex, "ignore", words, REG_NOSUB | REG_ICASE);
    const bool has = regexec(&regex, kind->form, 0, NULL, 0) == 0;
    regfree(&regex);
    return has;
}

static bool is_single(const struct line_kind *kind)
{
    return kind->in[0].count <= 1 && kind->in[1].count <= 1;
}

static struct stray_lines find(struct pair pair,
                               bool (*is_stray)(const struct line_kind *, struct pair *))
{
    struct stray_lines found = {0};
    struct line_kinds kinds = line_kinds_of(&pair.runs[0]->outputs, &pair.runs[1]->outputs);
    for (size_t i = 0; i < kinds.count && found.patterns.count <= MAX_PATTERNS; i++) {
        if (line_kind_differs(&kinds.items[i]) && is_stray(&kinds.items[i], &pair))
            words_add(&found.patterns, line_kind_pattern(&kinds.items[i]));
    }
    if (found.patterns.count > MAX_PATTERNS || pair.has_results)
        words_free(&found.patterns);
    found.is_all = found.patterns.count == kinds.count && !kinds.is_partial;
    found.is_unsure = pair.is_unsure;
    line_kinds_free(&kinds);
    return found;
}

static bool is_about_host(const struct line_kind *kind, struct pair *unused)
{
    (void)unused;
    return has_word(kind, HOST_WORDS);
}

static bool is_noise(const struct line_kind *kind, struct pair *pair)
{
    if (is_about_host(kind, pair))
        return true;
    pair->has_results |= !is_single(kind);
    pair->is_unsure |= !has_word(kind, TIME_WORDS);
    return true;
}

static bool is_about_quanta(const struct line_kind *kind, struct pair *unused)
{
    (void)unused;
    return is_single(kind) && has_word(kind, QUANTUM_WORDS);
}

static bool keeps_step(double few, double many, const struct pair *pair)
{
    const double few_quanta = (double)trial_count(pair->runs[0], "quanta");
    const double many_quanta = (double)trial_count(pair->runs[1], "quanta");
    const double expected = few / few_quanta * (many_quanta - few_quanta);
    const double growth = many - few;
    return growth > 0 && few <= MOST_PER_QUANTUM * few_quanta && growth <= expected * TOLERANCE &&
           expected <= growth * TOLERANCE;
}

static bool counts_quanta(const struct line_kind *kind, struct pair *pair)
{
    const struct kind_in_run *const in = kind->in;
    bool counts = keeps_step((double)in[0].count, (double)in[1].count, pair);
    for (size_t i = 0; i < KIND_MAX_NUMBERS; i++)
        counts = counts || keeps_step(in[0].numbers[i], in[1].numbers[i], pair);
    return counts;
}

static bool took_other_paths(const struct trial *a, const struct trial *b)
{
    return trial_count(a, "events") != trial_count(b, "events") ||
           a->outputs.status != b->outputs.status;
}

struct stray_lines stray_lines_of_equal_runs(const struct trial *a, const struct trial *b)
{
    return find((struct pair){{a, b}, .has_results = took_other_paths(a, b)}, is_noise);
}

struct stray_lines stray_lines_about_host(const struct trial *a, const struct trial *b)
{
    return find((struct pair){.runs = {a, b}}, is_about_host);
}

struct stray_lines stray_lines_about_quanta(const struct trial *a, const struct trial *b)
{
    return find((struct pair){.runs = {a, b}}, is_about_quanta);
}

struct stray_lines stray_lines_counting_quanta(const struct trial *few, const struct trial *many)
{
    return find((struct pair){{few, many}, .has_results = took_other_paths(few, many)},
                counts_quanta);
}
