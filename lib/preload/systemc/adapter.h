/* The SystemC adapter: reports notifications of watched events to specfork. */
#ifndef SF_SYSTEMC_ADAPTER_H
#define SF_SYSTEMC_ADAPTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void systemc_configure(void);

bool systemc_has_watches(void);

/* Hooks the kernel if it is loaded by now. Returns whether it is hooked. */
bool systemc_attach(void);

/* Ends the process if a watch has matched nothing. */
void systemc_check_watches(void);

/* Says why no quantum was asked for, and returns the merit of that complaint. */
uint32_t systemc_explain(char *text, size_t size);

#endif
