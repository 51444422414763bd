/* The SystemC adapter: reports to specfork how initiators and the rest of a design interact. */
#ifndef SF_SYSTEMC_ADAPTER_H
#define SF_SYSTEMC_ADAPTER_H

#include "contract/findings.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void systemc_configure(void);

bool systemc_has_watches(void);

/* Hooks the kernel if it is loaded by now. Returns whether it is hooked. */
bool systemc_attach(void);
bool systemc_is_attached(void);

/* Ends the process if a watch has matched nothing. */
void systemc_check_watches(void);

/* At the end of a run. `findings` may be NULL. */
void systemc_close(struct findings *findings);

/* Says why no quantum was asked for, and returns the merit of that complaint. */
uint32_t systemc_explain(char *text, size_t size);

#endif
