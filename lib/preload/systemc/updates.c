#include "preload/systemc/updates.h"

#include "preload/systemc/design.h"
#include "preload/systemc/interactions.h"

void updates_check_slowly(struct initiator *initiator)
{
    for (const void *channel = *sc_kernel_updates;
         channel != sc_kernel_no_update && channel != initiator->updates;
         channel = sc_kernel_next_update(channel)) {
        if (design_watches(channel) ||
            (!design_denies(channel) && (design_is_all_watched || design_is_heard(channel)))) {
            interactions_note_past_write(initiator, channel);
            return;
        }
    }
}
