/* Functions of which a program may have any number, sorted by their mangled names. */
#ifndef SF_SYSTEMC_ROLES_H
#define SF_SYSTEMC_ROLES_H

#include "preload/patch/objects.h"

enum role {
    ROLE_ACTION,       /* changes the kernel's state, or tells of it */
    ROLE_SLEEP,        /* waits for an event */
    ROLE_TIMEOUT,      /* the same, with a time-out as its first argument */
    ROLE_TRACE,        /* writes a changed value to a waveform */
    ROLE_CHECK,        /* a keeper's need_sync() */
    ROLE_CURRENT_TIME, /* its get_current_time() */
    ROLE_KEEPER,       /* another member of the keeper that reads the time */
    ROLE_OWN_QUANTUM,  /* overrides the keeper's compute_local_quantum() */
    ROLE_COUNT
};

/* The names are only those of the kinds. */
extern struct symbol_list {
    size_t count;
    struct symbol *items;
} roles[ROLE_COUNT];

void roles_forget(void);
void roles_note_symbol(const struct symbol *symbol, bool is_systemcs);

void symbol_list_add(struct symbol_list *list, struct symbol function);
bool symbol_list_holds(const struct symbol_list *list, uintptr_t address);

#endif
