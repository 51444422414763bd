/* Finds the function that a user means by a name or an address. */
#ifndef SF_PRELOAD_LOOKUP_H
#define SF_PRELOAD_LOOKUP_H

#include "preload/patch/objects.h"
#include "preload/services/suggest.h"

/* `name` is a symbol, a C++ name with or without its scopes and parameters, or [FILE@]0xADDRESS.
 * Returns false if no loaded object has it. Ends the process if the name is ambiguous, or if calls
 * would bypass the function. */
bool lookup_function(const char *name, struct symbol *function);

/* The name, without parameters or blanks, by which lookup_plain_name() knows the function that
 * holds the address; or else the address in its file, as [FILE@]0xADDRESS. */
void lookup_name_at(uintptr_t address, char *name, size_t size);
void lookup_plain_name(const struct symbol *function, char *name, size_t size);

/* Offers the name of every function. Returns whether the program itself is stripped. */
bool lookup_suggest(struct suggestions *suggestions);

#endif
