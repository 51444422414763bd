/* specfork verify */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "io/status.h"
#include "verify/lines.h"
#include "verify/main_runs.h"
#include "verify/search.h"
#include "verify/verdict_json.h"
#include "verify/verdict_text.h"
#include "wrap/report_file.h"

#include <err.h>

#define STATUS_NOT_VERIFIED 1

static struct check check;
static struct verdict verdict;
static bool is_json;

static void conclude(void)
{
    (is_json ? verdict_print_json : verdict_print_conclusion)(&verdict, &check);
}

static void end_search(void)
{
    outputs_leave(&check.speculative->outputs);
    conclude();
}

int command_verify(int argc, char **argv)
{
    const char *reference = NULL;
    const char *grid = NULL;
    const char *timeout = "0";
    bool is_quick = false;
    bool skips_cause = false;
    const struct flag flags[] = {{"reference", .value = &reference},
                                 {"grid", .value = &grid},
                                 {"quick", .is_set = &is_quick},
                                 {"ignore", .add = lines_ignore},
                                 {"compare", .add = outputs_add_file},
                                 {"timeout", .value = &timeout},
                                 {"no-cause", .is_set = &skips_cause},
                                 {"json", .is_set = &is_json},
                                 {0}};
    char **const command = flags_parse_with_command(argc, argv, flags);
    if (is_quick && reference)
        errx(STATUS_FAILED, "--quick makes no run at the finest quantum; give it or --reference");
    check.timeout = flags_seconds("timeout", timeout);
    check_prepare(&check, command[0]); /* the usual quanta depend on what it finds */
    check.commands = reference_make_commands(command, reference, grid);
    check.kind = check.commands.reference.count ? BASELINE_REFERENCE : BASELINE_COUPLED;
    if (is_quick)
        check.kind = BASELINE_OTHER_CUTS;
    char *const report_path = take_report_path();

    trial_on_interrupt(outputs_restore);
    main_runs_make(&check);
    save_report(&check.speculative->child, report_path);
    verdict = verdict_of(&check);
    if (!is_json)
        verdict_print_runs(&verdict, &check);
    if (verdict.difference.where && !skips_cause) {
        trial_on_interrupt(end_search);
        verdict.cause = search_find_cause(&check);
        verdict.has_cause = true;
        end_search();
    } else {
        conclude();
    }
    return verdict.outcome == OUTCOME_OK ? 0 : STATUS_NOT_VERIFIED;
}
