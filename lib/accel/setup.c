/* Making a platform's accelerators, and ending them. */
#include "accel/parts/fault.h"
#include "accel/progress.h"
#include "accel/two_tracks.h"
#include "base/compiler.h"
#include "base/sized.h"

#include <stdlib.h>

static bool choose_sync(const struct specfork_accel_options *given, enum sf_sync *sync)
{
    static const char *const names[] = {[SF_SYNC_EXACT] = "exact",
                                        [SF_SYNC_EAGER] = "eager",
                                        [SF_SYNC_LAZY] = "lazy",
                                        [SF_SYNC_HYBRID] = "hybrid"};
    size_t chosen = 0;
    while (given->sync && chosen < SF_COUNT(names) && strcmp(given->sync, names[chosen]) != 0)
        chosen++;
    if (chosen == SF_COUNT(names)) {
        sf_say("'%s' is no way to synchronise; give exact, eager, lazy or hybrid", given->sync);
        return false;
    }
    if (chosen == SF_SYNC_HYBRID && given->interval == 0) {
        sf_say("hybrid synchronisation has no interval; set the option `interval`, in ticks");
        return false;
    }
    *sync = (enum sf_sync)chosen;
    return true;
}

struct specfork_accel *specfork_accel_create(const struct specfork_accel_options *options)
{
    struct specfork_accel_options given = {0};
    enum sf_sync sync;
    if (sf_copy_sized(__func__, &given, sizeof given, options,
                      SF_SIZE_THROUGH(struct specfork_accel_options, reports_touches)) != 0 ||
        !choose_sync(&given, &sync))
        return NULL;
    struct sf_accel *const accel = calloc(1, sizeof *accel);
    if (!accel) {
        sf_say(SF_NO_MEMORY_TEXT);
        return NULL;
    }
    accel->next = SF_NEVER;
    accel->sync = sync;
    accel->options = given;
    accel->traffic.land = sf_progress_land;
    accel->traffic.answer = sf_progress_answer;
    return &accel->shown;
}

struct specfork_level *specfork_accel_add_level(struct specfork_accel *accel,
                                                const struct specfork_level_options *options)
{
    struct sf_accel *const all = sf_accel_of(accel);
    struct specfork_level *const level = all ? sf_level_create(options, all->newest_level) : NULL;
    if (level)
        all->newest_level = level;
    else if (all)
        all->error = -EINVAL; /* its NULL would otherwise pass for "no latency" */
    return level;
}

static bool is_sound(const struct sf_accel *accel, const struct specfork_device *device)
{
    if (!device->net == !device->clock)
        sf_say("device '%s' needs either a net or a clock; set one of the two", device->name);
    else if (!sf_level_is_listed(device->memory, accel->newest_level))
        sf_say("device '%s' uses a level of another specfork_accel; use one for all", device->name);
    else
        return true;
    return false;
}

static void free_port(struct specfork_port *port)
{
    sf_tracks_free(port);
    free((char *)port->device.name);
    free(port);
}

static struct specfork_port *make_port(struct sf_accel *accel, const struct specfork_device *device)
{
    struct specfork_device given = {0};
    if (sf_copy_sized("specfork_accel_attach", &given, sizeof given, device,
                      SF_SIZE_THROUGH(struct specfork_device, context)) != 0)
        return NULL;
    struct specfork_port *const port = malloc(sizeof *port);
    given.name = strdup(given.name ? given.name : given.net ? given.net->name : "device");
    given.period = sf_max(1, given.period);
    if (!port || !given.name) {
        sf_say(SF_NO_MEMORY_TEXT);
        free((char *)given.name);
        free(port);
        return NULL;
    }
    *port = (struct specfork_port){SF_NEVER, SF_NEVER, .accel = accel, .device = given};
    if (!is_sound(accel, &given) || (given.net && !sf_tracks_join(port))) {
        free_port(port);
        return NULL;
    }
    if (given.clock)
        sf_port_plan(port, accel->now / given.period + (accel->now % given.period != 0));
    return port;
}

struct specfork_port *specfork_accel_attach(struct specfork_accel *accel,
                                            const struct specfork_device *device)
{
    struct sf_accel *const all = sf_accel_of(accel);
    if (!all || all->error)
        return NULL;
    struct specfork_port **end = &all->first_port;
    while (*end)
        end = &(*end)->later;
    *end = make_port(all, device);
    if (!*end)
        all->error = -EINVAL;
    return *end;
}

void specfork_accel_destroy(struct specfork_accel *accel)
{
    struct sf_accel *const all = sf_accel_of(accel);
    if (!all)
        return;
    while (all->first_port) {
        struct specfork_port *const port = all->first_port;
        all->first_port = port->later;
        if (port->device.destroy)
            port->device.destroy(port->device.context);
        if (port->device.net)
            port->device.net->owner.port = NULL;
        specfork_net_destroy(port->device.net);
        free_port(port);
    }
    sf_levels_destroy(all->newest_level);
    sf_traffic_free(&all->traffic);
    free(all);
}
