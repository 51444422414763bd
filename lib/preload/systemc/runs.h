/* sc_main() may look at anything and change anything between two calls of sc_start(). */
#ifndef SF_SYSTEMC_RUNS_H
#define SF_SYSTEMC_RUNS_H

void runs_attach(void);

#endif
