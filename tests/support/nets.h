/* Short ways to build nets and devices. */
#ifndef TESTS_NETS_H
#define TESTS_NETS_H

#include "support/suite.h"

#include <errno.h>
#include <specfork-accel.h>

#define SIZED(type, ...) (&(struct type){.size = sizeof(struct type), __VA_ARGS__})
#define PLACE(net, ...) specfork_net_add_place(net, SIZED(specfork_place, __VA_ARGS__))
#define TRANSITION(net, ...)                                                                       \
    specfork_net_add_transition(net, SIZED(specfork_transition, __VA_ARGS__))
#define LEVEL(accel, ...)                                                                          \
    specfork_accel_add_level(accel, SIZED(specfork_level_options, __VA_ARGS__))
#define ATTACH(accel, ...) specfork_accel_attach(accel, SIZED(specfork_device, __VA_ARGS__))
#define PUT(net, place, ...) specfork_net_put(net, place, &(struct specfork_token){{__VA_ARGS__}})

#endif
