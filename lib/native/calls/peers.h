/* Whether the other end of a socket belongs to the program. */
#ifndef NATIVE_PEERS_H
#define NATIVE_PEERS_H

#include "native/world/world.h"

#include <sys/socket.h>

enum reach peers_reach(long fd);

/* In its turn, after the socket may have got an address. */
void peers_note_own_address(long fd);

/* Of a datagram that the kernel has taken. */
bool peers_have_destination(const struct msghdr *message);

#endif
