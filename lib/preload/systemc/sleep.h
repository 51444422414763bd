/* A CPU that waits for an event without synchronising first, as riscv-vp does for WFI, sleeps too
 * early and takes its local time with it. So that moment has to run coupled, like an event. */
#ifndef SF_SYSTEMC_SLEEP_H
#define SF_SYSTEMC_SLEEP_H

void sleep_attach(void);

#endif
