/* Measures for `specfork verify` whether each process follows its grants. A coupled run is not
 * coupled if one does not. */
#ifndef SF_SYSTEMC_STEPS_H
#define SF_SYSTEMC_STEPS_H

#include "contract/findings.h"

/* All three are about the running process. `quantum` is the global one. */
void steps_note_grant(struct sf_span grant, uint64_t quantum);
void steps_note_wake_up(uint64_t due);
void steps_note_wait(const uint64_t *delay);

void steps_report(struct findings *findings);

#endif
