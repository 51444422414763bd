#include "verify/verdict_text.h"

#include "base/compiler.h"
#include "io/simulated_time.h"
#include "verify/explanations.h"
#include "wrap/census.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void print_row(const struct trial *trial, const char *result)
{
    static const char *const keys[] = {"events", "missed", "rollbacks"};
    printf("%-13s %9.3f", trial->outputs.run, trial->child.wall_seconds);
    for (size_t i = 0; i < SF_COUNT(keys); i++) {
        if (trial->child.is_unwrapped)
            printf(" %9s", "-");
        else
            printf(" %9" PRIu64, trial_count(trial, keys[i]));
    }
    printf("  %s\n", result);
}

static void print_difference(const struct difference *difference)
{
    printf("  %s", difference->where);
    if (difference->line)
        printf(", line %zu", difference->line);
    puts(":");
    for (size_t i = 0; i < 2; i++)
        printf("    %-13s %s\n", difference->runs[i], difference->shown[i]);
}

static void print_list(const char *heading, const struct words *sentences)
{
    for (size_t i = 0; i < sentences->count; i++)
        printf("%s%s: %s\n", i ? "" : "\n", heading, sentences->items[i]);
}

void verdict_print_runs(const struct verdict *verdict, const struct check *check)
{
    printf("%-13s %9s %9s %9s %9s  %s\n", "run", "wall/s", "events", "late", "rollbacks", "output");
    print_row(check->baseline, "reference");
    if (check->plain)
        print_row(check->plain, verdict->plain_difference.where ? "differs" : "same");
    print_row(check->speculative, verdict->difference.where ? "differs" : "same");
    const struct difference *const shown =
        verdict->difference.where ? &verdict->difference : &verdict->plain_difference;
    if (shown->where) {
        printf("\n%s differs from %s in\n", shown->runs[1], shown->runs[0]);
        print_difference(shown);
    }
    print_list("note", &verdict->notes);
}

static void print_stretch(const struct cause *cause)
{
    const struct sf_span ticks = cause->stretch.ticks;
    if (ticks.until == 0) {
        puts("  No stretch was found whose coupling changes the result.");
        return;
    }
    char *const from = simulated_time_text(ticks.from, cause->ticks_per_second);
    char *const until = simulated_time_text(ticks.until, cause->ticks_per_second);
    printf("  Coupling first changes the result from %s to %s.\n", from, until);
    free(from);
    free(until);
    if (!cause->stretch.is_short)
        return;
    if (cause->suspects.cores > 1)
        printf("  %" PRIu32 " cores run there.\n", cause->suspects.cores);
    puts(cause->suspects.count ? "  Besides what always runs, the rest of that quantum has:"
                               : "  The rest of that quantum has only what always runs.");
    for (size_t i = 0; i < cause->suspects.count; i++) {
        const struct suspect *const suspect = &cause->suspects.items[i];
        char *const time = simulated_time_text(suspect->tick, cause->ticks_per_second);
        printf("    %-16s %-9s %s%s\n", time, census_kind_name(suspect->kind), suspect->name,
               suspect->is_reported ? "  (named already)" : "");
        free(time);
    }
}

static void print_tried(const char *heading, const struct words *flags)
{
    for (size_t i = 0; i < flags->count; i++)
        printf("%s%s%s", i ? ", " : heading, flags->items[i], i + 1 < flags->count ? "" : "\n");
}

static void print_remedies(const struct cause *cause, const char *advice)
{
    const struct remedies *const remedies = &cause->remedies;
    char *const flags = words_quote(&remedies->flags);
    if (*flags)
        printf("  This was tried, and mends %s%s: %s\n",
               remedies->is_mended ? "it" : "a part of it",
               remedies->kind == REMEDY_HOOK ? " in place of the flag that was given" : "", flags);
    free(flags);
    if (words_have(&remedies->flags, "--ignore"))
        puts("  Ignore those lines only if they are no results of the guest.");
    if (remedies->is_mended && cause->kind != CAUSE_NONDETERMINISM)
        return;
    print_tried("  These were tried, and do not mend it: ", &remedies->tried);
    print_tried("  Each of these mends it, but makes most of the run coupled: ", &remedies->slow);
    printf("  %s\n", advice);
    if (cause->is_mended_by_coupling)
        puts("  Until then, --mode coupled gives this run's right result, slowly.");
}

static void print_cause(const struct cause *cause, const struct check *check)
{
    const struct explanation explanation = explanation_of(cause->kind, check);
    if (cause->itself.where) {
        puts("\nthe simulator differs from itself between two equal runs, in");
        print_difference(&cause->itself);
    }
    printf("\ncause: %s\n", explanation.title);
    if (cause->detail)
        printf("  The sign: %s.\n", cause->detail);
    if (cause->was_bisected && cause->kind != CAUSE_NONDETERMINISM)
        print_stretch(cause);
    print_remedies(cause, explanation.advice);
}

void verdict_print_conclusion(const struct verdict *verdict, const struct check *check)
{
    static const char *const outcomes[] = {"OK", "UNSURE", "FAILED"};
    if (verdict->has_cause)
        print_cause(&verdict->cause, check);
    if (!verdict->difference.where)
        print_list("not checked", &verdict->unchecked);
    printf("\n%s: %s\n", outcomes[verdict->outcome], verdict->summary);
}
