#include "native/calls/changes.h"

#include "native/agent/turns.h"
#include "native/world/lock.h"

#include <linux/sockios.h>

long call_kill(const struct sf_call *call)
{
    return call_and_stir(call, TOPIC_SIGNALS | TOPIC_CONTINUING);
}

long call_change(const struct sf_call *call)
{
    return call_and_stir(call, TOPIC_DESCRIPTORS | TOPIC_PIPES);
}

long call_on_socket(const struct sf_call *call)
{
    return call_and_stir(call, TOPIC_DESCRIPTORS);
}

long call_notify(const struct sf_call *call)
{
    world->has_notices = true;
    return pass_on(call);
}

bool sets_no_owner(const struct sf_call *call)
{
    return (int)call->args[1] != FIOSETOWN && (int)call->args[1] != SIOCSPGRP;
}

long call_io_setup(const struct sf_call *call)
{
    NOTE("the kernel's asynchronous I/O cannot be followed, so a time-out may overtake it");
    return pass_on(call);
}

long call_unlock(const struct sf_call *call)
{
    return call_and_stir(call, TOPIC_LOCKS);
}

long call_watch(const struct sf_call *call)
{
    world->watches_files = true;
    return pass_on(call);
}

long call_watched(const struct sf_call *call)
{
    const long result = pass_on(call);
    stir(TOPIC_DESCRIPTORS);
    return result;
}
