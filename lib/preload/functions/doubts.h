/* Tells the user why a loop cannot be made exact, or what of it is not. */
#ifndef SF_FUNCTIONS_DOUBTS_H
#define SF_FUNCTIONS_DOUBTS_H

#include "contract/findings.h"
#include "preload/functions/function.h"
#include "preload/rehearsal/director.h"

/* Those that refuse return only with --unchecked, or in a run of verify. */
void doubts_judge(const struct function *function, const struct verdict *verdict,
                  const struct registers *registers);
void doubts_judge_again(const struct function *function, const struct verdict *verdict,
                        const struct registers *registers);
void doubts_refuse_sequel(const struct function *function, const struct verdict *verdict,
                          const struct registers *registers, int64_t result);
void doubts_refuse_leap(const struct function *function, const struct registers *registers,
                        uintptr_t clock);
void doubts_refuse_stranger(const struct function *function);
void doubts_refuse_round(const struct function *function, uint64_t length, uintptr_t code);
void doubts_refuse_event_outside(const struct function *function, const char *event);
void doubts_refuse_going_on(const struct function *function, int64_t code);

void doubts_report(struct findings *findings);

#endif
