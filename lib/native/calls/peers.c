#include "native/calls/peers.h"

#include "native/world/tasks.h"

#include <netinet/in.h>
#include <string.h>
#include <sys/un.h>

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
    struct sockaddr_un local;
    struct sockaddr_storage room;
};

static bool get_address(long number, long fd, union address *address)
{
    memset(address, 0, sizeof *address);
    return sf_syscall(number, fd, address, &(socklen_t){sizeof *address}) == 0;
}

static bool is_internet(const union address *address)
{
    return address->any.sa_family == AF_INET || address->any.sa_family == AF_INET6;
}

/* A Unix socket's name stands in for one. Both Internet versions have it in the same place. */
static uint16_t port_of(const union address *address)
{
    if (address->any.sa_family != AF_UNIX)
        return is_internet(address) ? address->v4.sin_port : 0;
    const char *const name = address->local.sun_path;
    unsigned digest = 0;
    for (size_t i = 0; i < sizeof address->local.sun_path && (i == 0 || name[i]); i++)
        digest = digest * 31 + (uint8_t)name[i];
    return (uint16_t)digest;
}

static bool is_loopback(const union address *address)
{
    const struct in6_addr *const v6 = &address->v6.sin6_addr;
    if (address->any.sa_family == AF_INET)
        return *(const uint8_t *)&address->v4.sin_addr == IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK(v6) ||
           (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[12] == IN_LOOPBACKNET);
}

static bool is_same_host(const union address *one, const union address *other)
{
    return one->any.sa_family == AF_INET
               ? one->v4.sin_addr.s_addr == other->v4.sin_addr.s_addr
               : memcmp(&one->v6.sin6_addr, &other->v6.sin6_addr, sizeof(struct in6_addr)) == 0;
}

static bool is_own_peer(long fd, const union address *peer)
{
    union address own;
    struct ucred other = {0};
    if (is_internet(peer))
        return port_is_own(port_of(peer)) &&
               (is_loopback(peer) ||
                (get_address(SYS_getsockname, fd, &own) && is_same_host(&own, peer)));
    /* A datagram socket that was connected by name does not know its peer's process. */
    sf_syscall(SYS_getsockopt, fd, SOL_SOCKET, SO_PEERCRED, &other, &(socklen_t){sizeof other});
    return other.pid > 0 ? process_find(other.pid) >= 0 : port_is_own(port_of(peer));
}

enum reach peers_reach(long fd)
{
    union address peer;
    if (!get_address(SYS_getpeername, fd, &peer)) {
        /* A connection that is under way has a peer already, which only this tells. It refuses
         * more room than the address takes. */
        socklen_t size = sizeof peer.v4;
        if (get_address(SYS_getsockname, fd, &peer) && peer.any.sa_family == AF_INET6)
            size = sizeof peer.v6;
        if (sf_syscall(SYS_getsockopt, fd, SOL_SOCKET, SO_PEERNAME, &peer, &size) != 0)
            return REACH_OPEN;
    }
    /* The kernel has timers of its own for TCP, so data may be on its way. */
    if (is_own_peer(fd, &peer))
        return is_internet(&peer) ? REACH_OPEN : REACH_INSIDE;
    return REACH_OUTSIDE;
}

void peers_note_own_address(long fd)
{
    union address own;
    if (get_address(SYS_getsockname, fd, &own))
        world->ports[port_of(&own) / 8] |= (uint8_t)(1U << port_of(&own) % 8);
}

bool peers_have_destination(const struct msghdr *message)
{
    union address destination = {.room = {0}};
    memcpy(&destination, message->msg_name, sf_min(message->msg_namelen, sizeof destination));
    return port_is_own(port_of(&destination)) &&
           (!is_internet(&destination) || is_loopback(&destination));
}
