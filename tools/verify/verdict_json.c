#include "verify/verdict_json.h"

#include "base/compiler.h"
#include "io/memory.h"
#include "verify/explanations.h"
#include "wrap/census.h"

#include <stdlib.h>
#include <string.h>

#define FORMAT_VERSION 1

/* What is not UTF-8 is spelled out. */
static json_t *text_of(const char *text)
{
    json_t *string = text ? json_string(text) : json_null();
    if (!string && text) {
        char *const printable = printable_text(text, strlen(text));
        string = json_string(printable);
        free(printable);
    }
    return string;
}

static json_t *count_of(uint64_t count)
{
    return json_integer((json_int_t)sf_min(count, INT64_MAX));
}

static json_t *list_of(const struct words *words)
{
    json_t *const list = json_array();
    for (size_t i = 0; i < words->count; i++)
        (void)json_array_append_new(list, text_of(words->items[i]));
    return list;
}

static void add_run(json_t *runs, const struct trial *trial, const struct difference *difference)
{
    static const char *const keys[] = {"events", "missed", "rollbacks", "ticks", "coupled_ticks"};
    json_t *const run = json_pack("{s:s, s:b, s:i, s:o, s:f, s:f}", "name", trial->outputs.run,
                                  "same", !difference->where, "status", trial->outputs.status,
                                  "stopped", text_of(trial->outputs.why_stopped), "wall_s",
                                  trial->child.wall_seconds, "cpu_s", trial->child.cpu_seconds);
    for (size_t i = 0; i < SF_COUNT(keys); i++)
        (void)json_object_set_new(
            run, keys[i],
            trial->child.is_unwrapped ? json_null() : count_of(trial_count(trial, keys[i])));
    (void)json_array_append_new(runs, run);
}

static json_t *difference_of(const struct difference *difference)
{
    if (!difference->where)
        return json_null();
    return json_pack("{s:o, s:o, s:s, s:s}", "where", text_of(difference->where), "line",
                     difference->line ? count_of(difference->line) : json_null(), "expected",
                     difference->shown[0], "found", difference->shown[1]);
}

static json_t *stretch_of(const struct cause *cause)
{
    const struct sf_span ticks = cause->stretch.ticks;
    if (ticks.until == 0 || cause->kind == CAUSE_NONDETERMINISM)
        return json_null();
    json_t *const ran = json_array();
    for (size_t i = 0; i < cause->suspects.count; i++) {
        const struct suspect *const suspect = &cause->suspects.items[i];
        (void)json_array_append_new(ran, json_pack("{s:s, s:s, s:o, s:b}", "kind",
                                                   census_kind_name(suspect->kind), "name",
                                                   suspect->name, "tick", count_of(suspect->tick),
                                                   "named", suspect->is_reported));
    }
    return json_pack("{s:o, s:o, s:o, s:o}", "from", count_of(ticks.from), "until",
                     count_of(ticks.until), "ticks_per_second", count_of(cause->ticks_per_second),
                     "ran", ran);
}

static json_t *cause_of(const struct cause *cause, const struct check *check)
{
    const struct explanation explanation = explanation_of(cause->kind, check);
    const struct remedies *const remedies = &cause->remedies;
    return json_pack("{s:s, s:s, s:o, s:o, s:o, s:b, s:o, s:o, s:o}", "kind", explanation.key,
                     "title", explanation.title, "sign", text_of(cause->detail), "stretch",
                     stretch_of(cause), "flags", list_of(&remedies->flags), "mended",
                     remedies->is_mended, "tried", list_of(&remedies->tried), "slow",
                     list_of(&remedies->slow), "advice",
                     text_of(remedies->is_mended ? NULL : explanation.advice));
}

void verdict_print_json(const struct verdict *verdict, const struct check *check)
{
    static const char *const outcomes[] = {"ok", "unsure", "failed"};
    static const char *const baselines[] = {"reference", "coupled", "cuts"};
    json_t *const runs = json_array();
    add_run(runs, check->baseline, &(struct difference){0});
    if (check->plain)
        add_run(runs, check->plain, &verdict->plain_difference);
    add_run(runs, check->speculative, &verdict->difference);
    json_t *const result = json_pack(
        "{s:i, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:o}", "version", FORMAT_VERSION, "verdict",
        outcomes[verdict->outcome], "summary", verdict->summary, "against", baselines[check->kind],
        "runs", runs, "difference", difference_of(&verdict->difference), "cause",
        verdict->has_cause ? cause_of(&verdict->cause, check) : json_null(), "notes",
        list_of(&verdict->notes), "unchecked", list_of(&verdict->unchecked));
    (void)json_dumpf(result, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    (void)putchar('\n');
    json_decref(result);
}
