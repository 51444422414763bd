#include "accel/net/build.h"

#include "accel/parts/fault.h"
#include "base/sized.h"

#include <stdlib.h>

#define MALFORMED(net, text, ...)                                                                  \
    SF_FAULT(net, EINVAL, "net '%s' is malformed: " text, (net)->name, __VA_ARGS__)

struct specfork_net *specfork_net_create(const char *name)
{
    struct specfork_net *const net = calloc(1, sizeof *net);
    char *const copy = strdup(name ? name : "net");
    if (!net || !copy) {
        sf_say(SF_NO_MEMORY_TEXT);
        free(net);
        free(copy);
        return NULL;
    }
    net->name = copy;
    return net;
}

void specfork_net_destroy(struct specfork_net *net)
{
    if (!net || net->owner.port) /* a device's goes with it */
        return;
    for (size_t i = 0; i < net->place_count; i++) {
        struct sf_place *const place = net->places[i];
        free(place->tokens.items);
        free(place->takers.numbers);
        free(place->givers.numbers);
        free(place->name);
        free(place);
    }
    for (size_t i = 0; i < net->stage_count; i++) {
        free(net->stages[i].flights.items);
        free((char *)net->stages[i].given.name);
        free((char *)net->stages[i].given.dma);
    }
    free(net->places);
    free(net->stages);
    free(net->agenda.entries);
    free(net->name);
    free(net);
}

static struct sf_place *find_place(const struct specfork_net *net, const char *name)
{
    for (size_t i = 0; i < net->place_count; i++) {
        if (strcmp(net->places[i]->name, name) == 0)
            return net->places[i];
    }
    return NULL;
}

static bool has_stage(const struct specfork_net *net, const char *name)
{
    for (size_t i = 0; i < net->stage_count; i++) {
        if (strcmp(net->stages[i].given.name, name) == 0)
            return true;
    }
    return false;
}

static int check_addition(struct specfork_net *net, const char *kind, size_t count,
                          const char *name)
{
    if (!name || !*name)
        return MALFORMED(net, "%s number %zu has no name; give it one", kind, count);
    if (net->phase != SF_NET_BUILDING)
        return MALFORMED(net, "%s '%s' comes after the net has run; add it before", kind, name);
    if (count == SF_MAX_NODES)
        return MALFORMED(net, "%s '%s' is one too many; a net has at most %d", kind, name,
                         SF_MAX_NODES);
    return 0;
}

bool sf_place_push(struct specfork_net *net, struct sf_place *place,
                   const struct specfork_token *token)
{
    if (sf_queue_count(&place->tokens) == SF_MAX_TOKENS)
        return !SF_FAULT(net, E2BIG,
                         "net '%s': place '%s' holds over %llu tokens; give it a capacity, or "
                         "put fewer at once",
                         net->name, place->name, (unsigned long long)SF_MAX_TOKENS);
    struct specfork_token *const slot = sf_queue_push(&place->tokens, sizeof *slot);
    if (!slot)
        return !SF_NO_MEMORY(net);
    *slot = *token;
    return true;
}

int specfork_net_add_place(struct specfork_net *net, const struct specfork_place *place)
{
    struct specfork_place given = {0};
    if (!net || net->error)
        return net ? net->error : -ENOMEM;
    net->error = sf_copy_sized(__func__, &given, sizeof given, place,
                               SF_SIZE_THROUGH(struct specfork_place, is_open));
    if (net->error || check_addition(net, "place", net->place_count, given.name))
        return net->error;
    if (find_place(net, given.name))
        return MALFORMED(net, "two places are called '%s'; rename one", given.name);
    if (given.tokens > (given.capacity ? sf_min(given.capacity, SF_MAX_TOKENS) : SF_MAX_TOKENS))
        return MALFORMED(net, "place '%s' starts with more tokens than it can hold; give it fewer",
                         given.name);

    struct sf_place **const places =
        reallocarray(net->places, net->place_count + 1, sizeof(struct sf_place *));
    net->places = places ? places : net->places;
    struct sf_place *const added = places ? malloc(sizeof *added) : NULL;
    if (!added)
        return SF_NO_MEMORY(net);
    *added = (struct sf_place){.capacity = given.capacity ? given.capacity : SF_NEVER,
                               .resting_tokens = given.tokens,
                               .is_open = given.is_open,
                               .name = strdup(given.name)};
    places[net->place_count++] = added;
    if (!added->name)
        return SF_NO_MEMORY(net);
    for (uint64_t i = 0; i < given.tokens && sf_place_push(net, added, &given.token); i++)
        continue;
    return net->error ? net->error : (int)net->place_count - 1;
}

static int join(struct specfork_net *net, const char *name, const struct specfork_arc *arc,
                struct sf_arcs *arcs)
{
    struct sf_place *const place = find_place(net, arc->place);
    const uint32_t weight = arc->weight ? arc->weight : 1;
    if (!place)
        return MALFORMED(net, "transition '%s' names '%s', which is no place; add that first", name,
                         arc->place);
    if (weight > place->capacity)
        return MALFORMED(net,
                         "transition '%s' moves more tokens than place '%s' can hold; raise its "
                         "capacity",
                         name, arc->place);
    for (size_t i = 0; i < arcs->count; i++) {
        if (arcs->places[i] == place)
            return MALFORMED(net, "transition '%s' names place '%s' twice; give one arc a weight",
                             name, arc->place);
    }
    arcs->weights[arcs->count] = weight;
    arcs->places[arcs->count++] = place;
    return 0;
}

static int join_all(struct specfork_net *net, const char *name, const struct specfork_arc *given,
                    struct sf_arcs *arcs)
{
    for (size_t i = 0; i < SPECFORK_MAX_ARCS && !net->error; i++) {
        if (given[i].place && i > arcs->count)
            return MALFORMED(net, "transition '%s' has a gap before its arc to '%s'; close it",
                             name, given[i].place);
        if (given[i].place)
            (void)join(net, name, &given[i], arcs);
    }
    return net->error;
}

static void append(struct specfork_net *net, struct sf_list *list, size_t number)
{
    uint16_t *const numbers = reallocarray(list->numbers, list->count + 1, sizeof *numbers);
    if (!numbers) {
        (void)SF_NO_MEMORY(net);
        return;
    }
    numbers[list->count++] = (uint16_t)number;
    list->numbers = numbers;
}

static int keep(struct specfork_net *net, struct sf_stage *stage,
                const struct specfork_transition *given)
{
    const size_t number = net->stage_count;
    struct sf_stage *const stages = reallocarray(net->stages, number + 1, sizeof *stages);
    if (!stages)
        return SF_NO_MEMORY(net);
    stage->given = (struct specfork_transition){.name = strdup(given->name),
                                                .delay = given->delay,
                                                .depth = sf_max(1, given->depth),
                                                .interval = given->interval,
                                                .dma = given->dma ? strdup(given->dma) : NULL,
                                                .rule = given->rule,
                                                .effect = given->effect,
                                                .context = given->context};
    net->stages = stages;
    stages[net->stage_count++] = *stage;
    if (!stage->given.name || (given->dma && !stage->given.dma))
        return SF_NO_MEMORY(net);
    for (size_t i = 0; i < stage->in.count; i++)
        append(net, &stage->in.places[i]->takers, number);
    for (size_t i = 0; i < stage->out.count; i++)
        append(net, &stage->out.places[i]->givers, number);
    return net->error ? net->error : (int)number;
}

int specfork_net_add_transition(struct specfork_net *net,
                                const struct specfork_transition *transition)
{
    struct specfork_transition given = {0};
    struct sf_stage stage = {0};
    if (!net || net->error)
        return net ? net->error : -ENOMEM;
    net->error = sf_copy_sized(__func__, &given, sizeof given, transition,
                               SF_SIZE_THROUGH(struct specfork_transition, context));
    if (net->error || check_addition(net, "transition", net->stage_count, given.name) ||
        join_all(net, given.name, given.in, &stage.in) ||
        join_all(net, given.name, given.out, &stage.out))
        return net->error;
    if (has_stage(net, given.name))
        return MALFORMED(net, "two transitions are called '%s'; rename one", given.name);
    if (stage.in.count == 0)
        return MALFORMED(net,
                         "transition '%s' has no input; give it a place with a token that it puts "
                         "back",
                         given.name);
    for (size_t i = 0; i < stage.in.count; i++)
        stage.optional_inputs |= (given.in[i].is_optional ? 1U : 0U) << i;
    if (stage.optional_inputs && !given.rule)
        return MALFORMED(net,
                         "transition '%s' has an optional input and no rule; add one that sets "
                         "`take`",
                         given.name);
    return keep(net, &stage, &given);
}

int sf_net_complete(struct specfork_net *net)
{
    if (net->error || net->phase != SF_NET_BUILDING)
        return net->error;
    for (size_t i = 0; i < net->place_count; i++) {
        const struct sf_place *const place = net->places[i];
        if (place->takers.count + place->givers.count == 0)
            return MALFORMED(net, "place '%s' is joined to no transition; join it, or leave it out",
                             place->name);
    }
    net->agenda.entries = calloc(2 * net->stage_count + 1, sizeof(struct sf_entry));
    if (!net->agenda.entries)
        return SF_NO_MEMORY(net);
    for (size_t i = 0; i < net->stage_count; i++)
        sf_set_add(&net->may_start, i);
    net->phase = SF_NET_READY;
    return 0;
}
