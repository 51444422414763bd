/* Finds the function or the variable that a user means by a name or an address. */
#ifndef SF_PRELOAD_LOOKUP_H
#define SF_PRELOAD_LOOKUP_H

#include "preload/patch/objects.h"
#include "preload/services/suggest.h"

/* `name` is a symbol, a C++ name with or without its scopes and parameters, or [FILE@]0xADDRESS.
 * Returns false if no loaded object has it. Ends the process if the name is ambiguous, or if calls
 * would bypass the function. */
bool lookup_function(const char *name, struct symbol *function);
bool lookup_variable(const char *name, struct symbol *variable);

/* The name, without parameters or blanks, by which lookup_plain_name() knows the symbol that holds
 * the address; or else the address in its file, as [FILE@]0xADDRESS. Returns where the symbol
 * begins, or 0. */
uintptr_t lookup_name_at(uintptr_t address, char *name, size_t size);
void lookup_plain_name(const struct symbol *function, char *name, size_t size);

/* Whether a compiler made it for some calls of a function, as gcc does with f.constprop.0. */
bool lookup_is_special_copy(uintptr_t function);

/* Offers the name of every function or variable. Returns whether the program itself is stripped. */
bool lookup_suggest(struct suggestions *suggestions, bool is_for_variable);

#endif
