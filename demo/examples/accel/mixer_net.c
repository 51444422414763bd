/* A device on two tracks: a function for what it computes, and a net for when. */
#include "mixer.h"

#include <stdbool.h>
#include <stdlib.h>

struct mixer {
    struct specfork_port *port;
    struct specfork_net *net;
    int jobs, words; /* places */
    uint64_t source, target;
    bool is_busy;
};

static void start(struct mixer *mixer, uint32_t count)
{
    for (uint64_t offset = 0; offset < count * sizeof count; offset += sizeof count) {
        uint32_t word = 0;
        (void)specfork_port_read(mixer->port, "in", mixer->source + offset, &word, sizeof word);
        word *= 0x9e3779b1;
        word = (word ^ word >> 15) * 0x85ebca6b;
        const uint32_t ones = (uint32_t)__builtin_popcount(word & 0xfff);
        word += ones;
        (void)specfork_port_write(mixer->port, "out", mixer->target + offset, &word, sizeof word);
        (void)specfork_net_put(mixer->net, mixer->words, &(struct specfork_token){{ones}});
    }
    (void)specfork_net_put(mixer->net, mixer->jobs, &(struct specfork_token){{count}});
    mixer->is_busy = true;
}

static int one_for_each_word(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->give[0] = (uint32_t)firing->token.field[0];
    return 1;
}

static int a_cycle_for_each_one(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->delay += firing->token.field[0];
    return 1;
}

static int all_its_words(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->take[1] = (uint32_t)firing->token.field[0];
    return 1;
}

static void finish(void *context, const struct specfork_token *job)
{
    struct mixer *const mixer = context;
    (void)job;
    mixer->is_busy = false;
    specfork_port_interrupt(mixer->port, 1);
}

/* The stages hand over directly, with no buffer between them. So each has tokens for its room, and
 * gets one back from a transition without delay in the cycle in which the next stage accepts. */
static const struct specfork_transition transitions[] = {
    {.name = "start",
     .in = {{"jobs"}},
     .out = {{"to read"}, {"running"}},
     .delay = 2,
     .rule = one_for_each_word},
    {.name = "read",
     .in = {{"words"}, {"to read"}, {"buffer room"}},
     .out = {{"buffer"}},
     .delay = 1,
     .depth = 4,
     .interval = 1,
     .dma = "in"},
    {.name = "accept",
     .in = {{"buffer"}, {"pipeline room"}},
     .out = {{"factors"}, {"emptied"}},
     .interval = 1},
    {.name = "free", .in = {{"emptied"}}, .out = {{"buffer room"}}, .delay = 1},
    {.name = "multiply", .in = {{"factors"}}, .out = {{"products"}}, .delay = 3, .depth = 3},
    {.name = "load", .in = {{"products"}, {"loop room"}}, .out = {{"loaded"}, {"pipeline room"}}},
    {.name = "count",
     .in = {{"loaded"}},
     .out = {{"sums"}},
     .delay = 1,
     .rule = a_cycle_for_each_one},
    {.name = "unload", .in = {{"sums"}, {"write room"}}, .out = {{"to write"}, {"loop room"}}},
    {.name = "write",
     .in = {{"to write"}},
     .out = {{"written"}, {"write room"}},
     .delay = 1,
     .depth = 2,
     .interval = 1,
     .dma = "out"},
    {.name = "finish",
     .in = {{"running"}, {"written", .is_optional = 1}},
     .rule = all_its_words,
     .effect = finish},
};

static int add_place(struct specfork_net *net, const char *name, uint64_t tokens)
{
    const struct specfork_place place = {.size = sizeof place, .name = name, .tokens = tokens};
    return specfork_net_add_place(net, &place);
}

/* A net keeps its first fault, so it is enough that attaching it fails. */
static void build(struct mixer *mixer)
{
    static const char *const empty[] = {"to read",  "running", "buffer", "factors",  "emptied",
                                        "products", "loaded",  "sums",   "to write", "written"};
    struct specfork_net *const net = mixer->net = specfork_net_create("mixer");
    mixer->jobs = add_place(net, "jobs", 0);
    mixer->words = add_place(net, "words", 0);
    (void)add_place(net, "buffer room", 4);
    (void)add_place(net, "pipeline room", 3);
    (void)add_place(net, "loop room", 1);
    (void)add_place(net, "write room", 2);
    for (size_t i = 0; i < sizeof empty / sizeof empty[0]; i++)
        (void)add_place(net, empty[i], 0);
    for (size_t i = 0; i < sizeof transitions / sizeof transitions[0]; i++) {
        struct specfork_transition transition = transitions[i];
        transition.size = sizeof transition;
        transition.context = mixer;
        (void)specfork_net_add_transition(net, &transition);
    }
}

static int access_register(void *context, uint64_t offset, size_t size, uint64_t *value,
                           int is_write)
{
    struct mixer *const mixer = context;
    (void)size;
    if (!is_write)
        *value = mixer->is_busy;
    else if (offset == MIXER_CLEAR)
        specfork_port_interrupt(mixer->port, 0);
    else if (offset == MIXER_START && !mixer->is_busy)
        start(mixer, (uint32_t)*value);
    else if (!mixer->is_busy)
        *(offset == MIXER_TARGET ? &mixer->target : &mixer->source) = *value;
    return 0;
}

struct specfork_port *mixer_attach_net(struct specfork_accel *accel, uint64_t period,
                                       struct specfork_level *memory)
{
    struct mixer *const mixer = calloc(1, sizeof *mixer);
    if (!mixer)
        return NULL;
    build(mixer);
    const struct specfork_device device = {.size = sizeof device,
                                           .period = period,
                                           .memory = memory,
                                           .access = access_register,
                                           .net = mixer->net,
                                           .destroy = free,
                                           .context = mixer};
    struct specfork_port *const port = mixer->port = specfork_accel_attach(accel, &device);
    if (!port) {
        specfork_net_destroy(mixer->net);
        free(mixer);
    }
    return port;
}
