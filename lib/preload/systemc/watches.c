#include "preload/systemc/watches.h"

#include "preload/services/memory.h"
#include "preload/services/status.h"
#include "preload/services/suggest.h"
#include "preload/systemc/glob.h"
#include "preload/systemc/items.h"
#include "preload/systemc/kernel.h"

static struct text_list watches;
static bool *matched;
static char **near_matches;

void watches_set(struct text_list globs)
{
    watches = globs;
    matched = preload_allocate(globs.count + 1);
    near_matches = preload_allocate((globs.count + 1) * sizeof *near_matches);
}

bool watches_match(const char *name)
{
    for (size_t i = 0; i < watches.count; i++) {
        if (glob_matches(watches.items[i], name))
            return true;
    }
    return false;
}

bool watches_claim(const char *name)
{
    bool watched = false;
    for (size_t i = 0; i < watches.count; i++) {
        if (glob_matches(watches.items[i], name))
            watched = matched[i] = true;
    }
    return watched;
}

static bool is_watchable(const struct item *item)
{
    return item->is_event || item->bindings || sc_kernel_cast(item->address, SC_INTERFACE_TYPE) ||
           sc_kernel_cast(item->address, SC_PROCESS_TYPE);
}

void watches_find_near_matches(void)
{
    for (size_t i = 0; i < watches.count; i++) {
        if (matched[i])
            continue;
        struct suggestions suggestions = {.wanted = watches.items[i]};
        for (const struct item *item = items_newest; item; item = item->next) {
            if (!item->is_gone && is_watchable(item))
                suggestions_offer(&suggestions, item->name);
        }
        near_matches[i] = preload_copy(suggestions_text(&suggestions));
    }
}

void watches_check(void)
{
    for (size_t i = 0; i < watches.count; i++) {
        if (!matched[i])
            status_fail("--watch '%s' matches no signal, channel, port, event or process%s; "
                        "'specfork list' shows what can be watched",
                        watches.items[i], near_matches[i]);
    }
}
