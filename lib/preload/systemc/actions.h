/* What an initiator does through the kernel, other than to synchronise or to read the time. */
#ifndef SF_SYSTEMC_ACTIONS_H
#define SF_SYSTEMC_ACTIONS_H

void actions_attach(void);

#endif
