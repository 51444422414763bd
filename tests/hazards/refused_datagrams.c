/* Datagrams to a port of its own that is closed: each brings an error for the next one. */
#include "harness.h"

#include <netinet/in.h>
#include <sys/socket.h>

static int sender;

void prepare(void)
{
    /* Connected to itself, the receiver holds its port and takes nothing from others. */
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct sockaddr *const name = (struct sockaddr *)&address;
    const int receiver = socket(AF_INET, SOCK_DGRAM, 0);
    OBSERVE(bind(receiver, name, sizeof address));
    OBSERVE(getsockname(receiver, name, &(socklen_t){sizeof address}));
    OBSERVE(connect(receiver, name, sizeof address));
    sender = socket(AF_INET, SOCK_DGRAM, 0);
    OBSERVE(connect(sender, name, sizeof address));
}

void act(int round)
{
    for (int i = 0; i <= round; i++)
        OBSERVE(send(sender, &state, sizeof state, 0));
}
