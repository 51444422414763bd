/* Signs that specfork does not control a simulator, so that its coupled run is not coupled. */
#ifndef TOOLS_SIGNS_H
#define TOOLS_SIGNS_H

#include "verify/cause.h"
#include "verify/trial.h"

/* Each returns a printable sentence, to be freed, or NULL. */

/* Something ran as far on short grants, in the first run, as on long ones in the second. */
char *signs_of_ignored_grants(const struct trial *fine, const struct trial *coarse);

/* Every event came at the end of one of the simulator's own quanta. */
char *signs_of_rounds(const struct trial *trial);

/* Why `specfork run` would have refused it. */
char *signs_of_refusal(const struct trial *trial, enum cause_kind *kind);

#endif
