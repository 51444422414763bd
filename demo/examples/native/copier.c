/* A device for `specfork native`:
 *
 *   cc -shared -fPIC copier.c $(pkg-config --cflags --libs specfork-accel) -o copier.so
 *   specfork native --device ./copier.so,burst=256 -- ./program */
#include "copier.h"

#include <errno.h>
#include <specfork-plugin.h>
#include <stdlib.h>

#define LONGEST_BURST 4096

struct copier {
    struct specfork_port *port;
    struct specfork_net *net;
    int jobs; /* a place */
    uint64_t burst;
    uint64_t registers[COPIER_REGISTERS];
};

/* The function: it does the whole job at once. A bad address ends it early. */
static void start(struct copier *copier)
{
    uint64_t *const registers = copier->registers;
    uint64_t bursts = 0;
    for (uint64_t done = 0; done < registers[COPIER_SIZE]; done += copier->burst, bursts++) {
        char data[LONGEST_BURST];
        const uint64_t rest = registers[COPIER_SIZE] - done;
        const size_t size = rest < copier->burst ? rest : copier->burst;
        if (specfork_port_read(copier->port, "in", registers[COPIER_SOURCE] + done, data, size))
            break;
        (void)specfork_port_write(copier->port, "out", registers[COPIER_TARGET] + done, data, size);
    }
    registers[COPIER_START] = 1;
    (void)specfork_net_put(copier->net, copier->jobs,
                           &(struct specfork_token){{bursts, registers[COPIER_DELAY]}});
}

static int begin(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->give[0] = (uint32_t)firing->token.field[0];
    firing->delay = firing->token.field[1];
    return 1;
}

static int all_its_bursts(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->take[1] = (uint32_t)firing->token.field[0];
    return 1;
}

static void finish(void *context, const struct specfork_token *job)
{
    struct copier *const copier = context;
    (void)job;
    copier->registers[COPIER_START] = 0;
    copier->registers[COPIER_ENDED] = specfork_net_now(copier->net);
    specfork_port_interrupt(copier->port, 1);
    specfork_port_interrupt(copier->port, 0);
}

/* The net: it says when. */
static void build(struct copier *copier)
{
    static const char *const places[] = {"running", "to read", "read", "written", "jobs"};
    static const struct specfork_transition transitions[] = {
        {.name = "begin", .in = {{"jobs"}}, .out = {{"to read"}, {"running"}}, .rule = begin},
        {.name = "read", .in = {{"to read"}}, .out = {{"read"}}, .depth = 4, .dma = "in"},
        {.name = "write", .in = {{"read"}}, .out = {{"written"}}, .depth = 4, .dma = "out"},
        {.name = "finish",
         .in = {{"running"}, {"written", .is_optional = 1}},
         .rule = all_its_bursts,
         .effect = finish}};
    copier->net = specfork_net_create("copier");
    for (size_t i = 0; i < sizeof places / sizeof places[0]; i++)
        copier->jobs = specfork_net_add_place(
            copier->net,
            &(struct specfork_place){sizeof(struct specfork_place), .name = places[i]});
    for (size_t i = 0; i < sizeof transitions / sizeof transitions[0]; i++) {
        struct specfork_transition transition = transitions[i];
        transition.size = sizeof transition;
        transition.context = copier;
        (void)specfork_net_add_transition(copier->net, &transition);
    }
}

static int access_register(void *context, uint64_t offset, size_t size, uint64_t *value,
                           int is_write)
{
    struct copier *const copier = context;
    const uint64_t number = offset / sizeof(uint64_t);
    (void)size;
    if (number >= COPIER_REGISTERS || offset % sizeof(uint64_t) != 0)
        return -EINVAL;
    if (!is_write)
        *value = number == COPIER_CYCLE ? specfork_net_now(copier->net) : copier->registers[number];
    else if (number < COPIER_START)
        copier->registers[number] = *value;
    else if (number == COPIER_START && !copier->registers[COPIER_START])
        start(copier);
    return 0;
}

struct specfork_port *specfork_plugin_attach(const struct specfork_plugin *plugin)
{
    const char *const option = plugin->option(plugin, "burst");
    const uint64_t burst = option ? strtoull(option, NULL, 10) : 64;
    struct copier *const copier =
        burst >= 1 && burst <= LONGEST_BURST ? calloc(1, sizeof *copier) : NULL;
    if (!copier)
        return NULL;
    copier->burst = burst;
    build(copier);
    const struct specfork_device device = {.size = sizeof device,
                                           .period = plugin->period,
                                           .memory = plugin->memory,
                                           .access = access_register,
                                           .net = copier->net,
                                           .destroy = free,
                                           .context = copier};
    return copier->port = specfork_accel_attach(plugin->accel, &device);
}
