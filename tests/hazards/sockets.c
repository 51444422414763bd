/* A stream socket to a peer that answers, and datagrams that keep their bounds. */
#include "harness.h"

#include <sys/socket.h>

static int stream[2];
static int datagrams[2];

void prepare(void)
{
    socketpair(AF_UNIX, SOCK_STREAM, 0, stream);
    socketpair(AF_UNIX, SOCK_DGRAM, 0, datagrams);
    if (fork() == 0) {
        close(stream[0]);
        for (unsigned value; read(stream[1], &value, sizeof value) == sizeof value;)
            send(stream[1], &value, sizeof value, 0);
        _exit(0);
    }
}

void act(int round)
{
    unsigned echo;
    OBSERVE(send(stream[0], &state, sizeof state, MSG_NOSIGNAL));
    OBSERVE(write(datagrams[0], &state, 1 + (size_t)round));
    OBSERVE(write(datagrams[0], &state, 4));
    if (round == 1)
        observe_bytes("echo", &echo, recv(stream[0], &echo, sizeof echo, MSG_WAITALL));
}

void conclude(void)
{
    char bytes[64];
    shutdown(stream[0], SHUT_WR);
    OBSERVE(wait(NULL) > 0);
    observe_bytes("echoes", bytes, recv(stream[0], bytes, sizeof bytes, 0));
    for (ssize_t size; (size = recv(datagrams[1], bytes, sizeof bytes, MSG_DONTWAIT)) > 0;)
        observe_bytes("datagram", bytes, size);
}
