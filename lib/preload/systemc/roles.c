#include "preload/systemc/roles.h"

#include "base/compiler.h"
#include "preload/services/status.h"
#include "preload/systemc/glob.h"

#include <stdlib.h>

#define CORE "_ZN7sc_core"
#define KEEPER "9tlm_utils17tlm_quantumkeeper"
#define DELAY "RKNS_7sc_timeE"
#define PLAIN_DELAY DELAY "PNS_"

/* The first that fits counts. Each follows CORE. */
static const struct rule {
    const char *start;
    const char *end; /* or NULL */
    enum role role;
} kernel_rules[] = {
    {"4waitE" PLAIN_DELAY, NULL, ROLE_COUNT},
    {"4waitEd", NULL, ROLE_COUNT}, /* only passes a number and its unit on */
    {"4waitE" DELAY, NULL, ROLE_TIMEOUT},
    {"4waitE", NULL, ROLE_SLEEP},
    {"12next_triggerE" PLAIN_DELAY, NULL, ROLE_COUNT},
    {"12next_triggerEd", NULL, ROLE_COUNT},
    {"12next_triggerE" DELAY, NULL, ROLE_TIMEOUT},
    {"12next_triggerE", NULL, ROLE_SLEEP},
    {"8sc_event14notify_delayedE", NULL, ROLE_ACTION},
    {"14sc_event_queue6notifyERK", NULL, ROLE_ACTION},
    {"14sc_event_queue10cancel_allE", NULL, ROLE_ACTION},
    {"8sc_mutex4lockE", NULL, ROLE_ACTION},
    {"8sc_mutex7trylockE", NULL, ROLE_ACTION},
    {"8sc_mutex6unlockE", NULL, ROLE_ACTION},
    {"12sc_semaphore4waitE", NULL, ROLE_ACTION},
    {"12sc_semaphore7trywaitE", NULL, ROLE_ACTION},
    {"12sc_semaphore4postE", NULL, ROLE_ACTION},
    {"24sc_prim_channel_registry20async_request_updateE", NULL, ROLE_ACTION},
    {"13sc_simcontext21create_", NULL, ROLE_ACTION},
    {"13sc_simcontext4stopE", NULL, ROLE_ACTION},
    {"7sc_stopE", NULL, ROLE_ACTION},
    {"18sc_simulation_timeE", NULL, ROLE_ACTION},
    {"27sc_time_to_pending_activityEPK", NULL, ROLE_ACTION},
    /* Suspending, resuming, disabling, enabling, killing, resetting and throwing. */
    {"17sc_thread_process", "28sc_descendant_inclusion_infoE", ROLE_ACTION},
    {"17sc_method_process", "28sc_descendant_inclusion_infoE", ROLE_ACTION},
    {"12sc_process_b13reset_processE", NULL, ROLE_ACTION},
    {"", "5writeEP8_IO_FILE", ROLE_TRACE},
};

struct symbol_list roles[ROLE_COUNT];

static bool ends_with(const char *text, size_t length, const char *end)
{
    return length >= strlen(end) && memcmp(text + length - strlen(end), end, strlen(end)) == 0;
}

static enum role role_in_kernel(const char *member)
{
    for (size_t i = 0; i < SF_COUNT(kernel_rules); i++) {
        const struct rule *const rule = &kernel_rules[i];
        if (begins_with(member, rule->start) &&
            (!rule->end || ends_with(member, strlen(member), rule->end)))
            return strchr(member, '.') ? ROLE_COUNT : rule->role;
    }
    return ROLE_COUNT;
}

static enum role role_in_model(const char *name)
{
    const size_t length = strlen(name);
    if (ends_with(name, length, "9need_syncEv"))
        return ROLE_CHECK;
    if (begins_with(name, "_ZNK" KEEPER "16get_current_time"))
        return ROLE_CURRENT_TIME;
    if (begins_with(name, "_ZN" KEEPER) || begins_with(name, "_ZNK" KEEPER))
        return begins_with(name, "_ZN" KEEPER "21compute") || strstr(name, "set_and_sync")
                   ? ROLE_COUNT
                   : ROLE_KEEPER;
    return ends_with(name, length, "21compute_local_quantumEv") ? ROLE_OWN_QUANTUM : ROLE_COUNT;
}

void symbol_list_add(struct symbol_list *list, struct symbol function)
{
    if (symbol_list_holds(list, function.address))
        return;
    struct symbol *const items = reallocarray(list->items, list->count + 1, sizeof *items);
    if (!items)
        status_fail("out of memory");
    function.name = "_Z";
    items[list->count] = function;
    *list = (struct symbol_list){list->count + 1, items};
}

bool symbol_list_holds(const struct symbol_list *list, uintptr_t address)
{
    for (size_t i = 0; i < list->count; i++) {
        if (address == list->items[i].address ||
            address - list->items[i].address < list->items[i].size)
            return true;
    }
    return false;
}

void roles_forget(void)
{
    for (size_t i = 0; i < ROLE_COUNT; i++)
        roles[i].count = 0;
}

void roles_note_symbol(const struct symbol *symbol, bool is_systemcs)
{
    const char *const name = symbol->name;
    if (!symbol->is_function || !begins_with(name, "_ZN"))
        return;
    const enum role role = begins_with(name, CORE) ? role_in_kernel(name + strlen(CORE))
                           : is_systemcs           ? ROLE_COUNT
                                                   : role_in_model(name);
    if (role != ROLE_COUNT)
        symbol_list_add(&roles[role], *symbol);
}
