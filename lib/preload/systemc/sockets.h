/* Follows TLM-2.0 transactions to the target that answers them, where an address means the same for
 * all initiators. The calls are virtual, so a slot in each class's table is replaced. */
#ifndef SF_SYSTEMC_SOCKETS_H
#define SF_SYSTEMC_SOCKETS_H

#include <stdbool.h>

/* Whether a direct pointer has been handed out that an initiator may hold. */
extern bool sockets_have_granted_dmi;

void sockets_attach(void);

/* Transactions cost nothing until this is called. */
void sockets_follow_transactions(void);

#endif
