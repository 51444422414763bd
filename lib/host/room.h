/* How much a pipe or a socket can take, as long as nobody reads from it. */
#ifndef SF_ROOM_H
#define SF_ROOM_H

#include <stdbool.h>
#include <stdint.h>

/* What the kernel counts for each write to a socket, beside its bytes. */
#define SF_SOCKET_OVERHEAD 512

/* At least this much, however it is divided. */
uint64_t sf_room_in_pipe(int fd);
uint64_t sf_room_in_socket(int fd);

bool sf_socket_has_datagrams(int fd);

/* Whether a write that does not block is sure to take nothing. */
bool sf_pipe_is_full(int fd, uint64_t length);
bool sf_socket_is_full(int fd);

#endif
