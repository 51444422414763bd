/* Whoever reads the simulator's pipes, sockets and terminals.
 *
 * Held output comes in a burst, so a descriptor that does not block can fill up where the simulator
 * would have found room. The release therefore waits for its reader, unless that has stopped. */
#ifndef SF_READERS_H
#define SF_READERS_H

#include "host/linux.h"

#include <stdbool.h>

/* Whether something has come up that the simulator has to see to. NULL if nothing can. */
typedef bool (*sf_urgency)(void);

/* Both return false if something urgent came first. The second is for a descriptor that
 * does not block, and also gives up when the reader takes nothing. */
bool sf_readers_await_room(int fd, sf_urgency is_urgent);
bool sf_readers_await_progress(int fd, sf_urgency is_urgent);

/* After the burst, the second leaves the simulator room for what it writes itself. */
void sf_readers_note_output(int fd);
void sf_readers_let_catch_up(sf_urgency is_urgent);

/* In a leader: whether a write would find the descriptor as full as the last release left it. */
bool sf_readers_have_stopped(int fd);

#endif
