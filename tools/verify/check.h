/* What is compared with what, and how each kind of run is set up. */
#ifndef TOOLS_CHECK_H
#define TOOLS_CHECK_H

#include "verify/compare.h"
#include "verify/reference.h"
#include "verify/trial.h"

/* What the speculative run is compared with. */
enum baseline {
    BASELINE_REFERENCE,
    BASELINE_COUPLED,
    BASELINE_OTHER_CUTS
};

struct check {
    enum baseline kind;
    struct commands commands;
    double timeout;           /* of any run, or 0 */
    struct words environment; /* the settings that undo all of specfork's */

    struct trial *baseline;
    struct trial *plain; /* NULL beside other cuts */
    struct trial *speculative;
    bool runs_interfere; /* they had to be made again, one after the other */
};

/* Call before the first run. */
void check_prepare(struct check *check, const char *program);

bool check_is_systemc(const struct check *check);

/* New runs, which are to be given their settings and started. */
struct trial *check_new_unwrapped(const struct check *check, const char *name, char **command);
struct trial *check_new_speculative(const struct check *check, const char *name);
struct trial *check_new_in_mode(const struct check *check, const char *name, const char *mode);
struct trial *check_new_with_cuts(const struct check *check, enum sf_probe_kind kind,
                                  const struct words *settings);

#endif
