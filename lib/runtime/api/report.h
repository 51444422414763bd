/* What the user learns about a run: the JSON report and the closing messages. */
#ifndef SF_REPORT_H
#define SF_REPORT_H

/* Checks that the report can be written. Returns 0, or -errno after a message. */
int sf_report_open(void);

/* Saves the counters so far, in case the process ends without running its exit handlers. */
void sf_report_save_interim(void);
/* The same, unless it was done a moment ago: a signal may end the process at any time. */
void sf_report_refresh(void);

void sf_report_close(void);

#endif
