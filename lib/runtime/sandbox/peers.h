/* Who may be at the other end of the pipes, sockets and terminals that a leader writes to. Its
 * output is held or dropped, so what that peer does in reply has not happened. */
#ifndef SF_PEERS_H
#define SF_PEERS_H

#include "runtime/sandbox/descriptors.h"

void sf_peers_reset(void);

/* Returns false if there are too many to keep track of. */
bool sf_peers_note_output(struct sf_description *output);
bool sf_peers_have_output(void);

/* Whether a write of that length is sure to succeed, whatever the peer does short of leaving.
 * Otherwise the original must not make it in a long quantum. */
bool sf_peers_will_take(struct sf_description *output, uint64_t length, bool blocks);

/* Whether one that does not block is sure to take nothing. */
bool sf_peers_is_full(const struct sf_description *output, uint64_t length);

/* Whether one of the original's other threads may be the reader. */
bool sf_peers_may_be_own_thread(const struct sf_description *output);

/* Whether some output may come straight back on this descriptor. */
bool sf_peers_may_feed(struct sf_description *input);

/* The simulator lets time pass, in which a peer could have replied. */
void sf_peers_note_wait(void);
bool sf_peers_may_have_replied(void);

#endif
