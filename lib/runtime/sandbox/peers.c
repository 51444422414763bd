#include "runtime/sandbox/peers.h"

#include "host/room.h"
#include "runtime/sandbox/state.h"

#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#define MAX_OUTPUTS 64

static struct {
    bool has_peer; /* beyond the readers of standard output and standard error */
    bool has_waited;
    size_t count;
    const struct sf_description *outputs[MAX_OUTPUTS];
} peers;

void sf_peers_reset(void)
{
    peers.has_peer = peers.has_waited = false;
    peers.count = 0;
}

/* No call tells how full a terminal is. */
bool sf_peers_will_take(struct sf_description *output, uint64_t length, bool blocks)
{
    if (output->kind != SF_PIPE && output->kind != SF_SOCKET)
        return true;
    const uint64_t needed = output->kind == SF_PIPE ? length : length + SF_SOCKET_OVERHEAD;
    const bool fits = needed <= output->room;
    output->room = sf_sub(output->room, needed);
    return fits || (blocks && !output->has_datagrams);
}

bool sf_peers_is_full(const struct sf_description *output, uint64_t length)
{
    if (output->kind == SF_PIPE)
        return sf_pipe_is_full(output->fd, length);
    return output->kind == SF_SOCKET && sf_socket_is_full(output->fd);
}

bool sf_peers_note_output(struct sf_description *output)
{
    if (output->is_written || output->kind == SF_SINK)
        return true;
    if (peers.count == MAX_OUTPUTS)
        return false;
    output->is_written = true;
    output->has_datagrams = output->kind == SF_SOCKET && sf_socket_has_datagrams(output->fd);
    if (output->kind != SF_TERMINAL)
        output->room = (output->kind == SF_PIPE ? sf_room_in_pipe : sf_room_in_socket)(output->fd);
    peers.outputs[peers.count++] = output;
    peers.has_peer |= output->fd > STDERR_FILENO;
    return true;
}

bool sf_peers_have_output(void)
{
    return peers.count > 0;
}

bool sf_peers_may_be_own_thread(const struct sf_description *output)
{
    struct ucred peer = {0};
    socklen_t size = sizeof peer;
    if (output->fd <= STDERR_FILENO || output->kind != SF_SOCKET)
        return output->fd > STDERR_FILENO && output->kind == SF_PIPE;
    sf_syscall(SYS_getsockopt, output->fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
    return peer.pid == sf_sandbox->settings.pid;
}

/* Both ends of a pair have the same, empty name. One that is bound to any address has its port. */
static bool is_connected_to(int output, int input)
{
    struct sockaddr_storage peer = {0};
    struct sockaddr_storage own = {0};
    socklen_t size = sizeof peer;
    sf_syscall(SYS_getpeername, output, &peer, &size);
    size = sizeof own;
    sf_syscall(SYS_getsockname, input, &own, &size);
    if (own.ss_family == AF_UNIX)
        return output != input && memcmp(&peer, &own, sizeof own) == 0;
    const size_t port_size = sizeof(uint16_t);
    return memcmp(((struct sockaddr *)&peer)->sa_data, ((struct sockaddr *)&own)->sa_data,
                  port_size) == 0;
}

/* Both sides of a pseudo-terminal give the device of its slave. */
static bool is_wired_to(int output, int input)
{
    unsigned devices[2] = {0, 0};
    unsigned number;
    struct termios settings = {0};
    sf_syscall(SYS_ioctl, output, TIOCGDEV, &devices[0]);
    sf_syscall(SYS_ioctl, input, TIOCGDEV, &devices[1]);
    sf_syscall(SYS_ioctl, output, TCGETS, &settings);
    const bool from_master = sf_syscall(SYS_ioctl, output, TIOCGPTN, &number) == 0;
    const bool to_master = sf_syscall(SYS_ioctl, input, TIOCGPTN, &number) == 0;
    return devices[0] == devices[1] &&
           (from_master != to_master || (from_master && (settings.c_lflag & ECHO)));
}

static bool feeds(const struct sf_description *output, const struct sf_description *input)
{
    if (input->kind == SF_OTHER) /* an epoll set may hold anything */
        return output->fd > STDERR_FILENO;
    if (input->kind != output->kind)
        return false;
    if (input->kind == SF_PIPE)
        return input->identity == output->identity;
    return input->kind == SF_SOCKET ? is_connected_to(output->fd, input->fd)
                                    : is_wired_to(output->fd, input->fd);
}

bool sf_peers_may_feed(struct sf_description *input)
{
    for (; input->unrelated_outputs < peers.count; input->unrelated_outputs++) {
        if (feeds(peers.outputs[input->unrelated_outputs], input))
            return true;
    }
    return false;
}

void sf_peers_note_wait(void)
{
    peers.has_waited |= peers.has_peer;
}

bool sf_peers_may_have_replied(void)
{
    return peers.has_waited;
}
