/* A fork copies page tables, and a checkpoint reads them, so both are some 30 times cheaper for
 * memory in huge pages. Converting it costs as much as many forks. */
#ifndef SF_HUGE_PAGES_H
#define SF_HUGE_PAGES_H

#include "host/survey.h"

/* Converts the large, fully touched mappings once `lost_ns`, the time that forks and checkpoints
 * have taken so far, has reached what converting would take. Call it when no helper runs. */
void sf_huge_pages_consider(struct sf_survey *survey, uint64_t lost_ns);

#endif
