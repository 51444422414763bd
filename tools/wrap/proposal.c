#include "wrap/proposal.h"

#include "io/memory.h"
#include "io/status.h"
#include "wrap/raisers.h"
#include "wrap/steppers.h"
#include "wrap/surveys.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static struct words with_raiser(const struct words *flags, const struct raiser *raiser)
{
    struct words more = {0};
    words_add_copies(&more, flags);
    words_add(&more, format_text("%s", raiser->flag));
    words_add(&more, format_text("%s", raiser->value));
    return more;
}

/* A function may have been inlined at some of its calls, or be too short to patch. */
static void add_if_hookable(char **command, struct words *flags, struct raiser *raiser)
{
    struct words more = with_raiser(flags, raiser);
    struct child *const child = surveys_run(command, &more, SURVEY_OF_HOOKS);
    raiser->is_proposed = child->findings->active;
    surveys_free(child);
    words_free(raiser->is_proposed ? flags : &more);
    if (raiser->is_proposed)
        *flags = more;
}

static void print_raisers(const struct raiser *raisers, size_t count)
{
    printf("\n%12s  %s\n", "seen", "what may raise an event");
    for (size_t i = 0; i < count; i++) {
        char *const value = printable_text(raisers[i].value, strlen(raisers[i].value));
        printf("%12" PRIu64 "  %s %s%s\n", raisers[i].count, raisers[i].flag, value,
               raisers[i].is_proposed ? "" : "  (not proposed)");
        free(value);
    }
}

/* Some refusals come only with the first events. */
static void require_no_refusal(char **command, const struct words *flags)
{
    struct child *const child = surveys_run(command, flags, SURVEY_OF_REFUSALS);
    if (child->findings->failed)
        errx(STATUS_FAILED, "these flags will not do: %s", child->findings->complaint);
    surveys_free(child);
}

static void print_command(char **command, struct words *flags)
{
    words_add(flags, format_text("--"));
    for (char **word = command; *word; word++)
        words_add(flags, format_text("%s", *word));
    char *const text = words_quote(flags);
    printf("\nspecfork run %s\n\nThe events are a guess. Check it first, with 'verify' in place of "
           "'run'.\n",
           text);
    free(text);
}

static _Noreturn void give_up(const struct child *survey, const struct stepper *stepper)
{
    if (survey->exec_error)
        child_require_wrapped(survey);
    if (stepper->refusal)
        errx(STATUS_FAILED, "no function will do as it is: %s", stepper->refusal);
    if (survey->findings->entry_count == 0)
        errx(STATUS_FAILED, "no function of the program was seen to run; if it is stripped, supply "
                            "its debug file");
    errx(
        STATUS_FAILED,
        "no function was seen to run for a length that it gets as an argument (the program %s). If "
        "it was inlined, build with -fno-inline -fno-ipa-cp -fno-ipa-sra. If the length is in a "
        "variable, name that with --quantum and the function with --slice. If each call runs one "
        "instruction, the simulator is coupled already",
        child_status(survey) > 128 ? "was stopped" : "ended");
}

bool proposal_print(char **command, bool may_lead_further)
{
    const struct child *const survey = surveys_run(command, &(struct words){0}, SURVEY_OF_CALLS);
    if (survey->findings->is_systemc || (may_lead_further && survey->findings->entry_count == 0))
        return false;
    struct stepper stepper = steppers_find(command, survey->findings);
    if (!stepper.survey)
        give_up(survey, &stepper);
    printf("%12s  %s\n%12" PRIu32 "  %s %s\n", "length", "what runs for that long", stepper.length,
           stepper.flags.items[0], stepper.flags.items[1]);

    struct raiser raisers[RAISERS_MAX];
    const size_t count = raisers_find(stepper.survey->findings, raisers);
    for (size_t i = 0; i < count; i++) {
        if (raisers[i].is_proposed)
            add_if_hookable(command, &stepper.flags, &raisers[i]);
    }
    if (count > 0)
        print_raisers(raisers, count);
    if (stepper.flags.count == 2)
        errx(STATUS_FAILED,
             "nothing that can be hooked was seen to raise an event in the first "
             "seconds; name the function with --event, or the variable with --change");
    require_no_refusal(command, &stepper.flags);
    print_command(command, &stepper.flags);
    return true;
}
