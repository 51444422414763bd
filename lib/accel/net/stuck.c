#include "accel/net/stuck.h"

#include "accel/parts/fault.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

struct text {
    char letters[700];
};

__attribute__((format(printf, 3, 4))) static void add(struct text *text, const char *separator,
                                                      const char *format, ...)
{
    char item[sizeof text->letters];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    const size_t length = strlen(text->letters);
    if (snprintf(text->letters + length, sizeof text->letters - length, "%s%s",
                 length ? separator : "", item) >= (int)(sizeof text->letters - length))
        memcpy(text->letters + sizeof text->letters - sizeof "...", "...", sizeof "...");
}

void sf_net_report_loop(struct specfork_net *net)
{
    struct text names = {""};
    for (size_t i = 0; i < net->stage_count; i++) {
        if (net->stages[i].last_firing > net->firings - SF_MAX_FIRINGS_IN_A_CYCLE / 2)
            add(&names, ", ", "'%s'", net->stages[i].given.name);
    }
    (void)SF_FAULT(net, ELOOP,
                   "net '%s' loops in zero time at cycle %" PRIu64
                   ", through %s; give one of them a delay",
                   net->name, net->now, names.letters);
}

/* What a transition that cannot move waits for, a bit for each arc. With neither, its rule refuses.
 */
struct wait {
    unsigned full_outputs;
    unsigned short_inputs;
    struct sf_proposal proposal; /* of its rule; else zeroed */
};

static struct wait wait_of(struct specfork_net *net, const struct sf_stage *stage)
{
    struct wait wait = {.full_outputs = stage->is_stalled ? sf_full_outputs(stage) : 0};
    if (wait.full_outputs)
        return wait;
    for (size_t i = 0; i < stage->in.count; i++) {
        if (sf_queue_count(&stage->in.places[i]->tokens) == 0)
            wait.short_inputs |= 1U << i & ~stage->optional_inputs;
    }
    if (wait.short_inputs)
        return wait;
    (void)sf_propose(net, stage, &wait.proposal);
    for (size_t i = 0; i < stage->in.count; i++) {
        if (sf_queue_count(&stage->in.places[i]->tokens) < wait.proposal.firing.take[i])
            wait.short_inputs |= 1U << i;
    }
    return wait;
}

static bool has_any(const struct sf_list *list, const bool *may_move)
{
    for (size_t i = 0; i < list->count; i++) {
        if (may_move[list->numbers[i]])
            return true;
    }
    return false;
}

/* The first of these arcs whose place nobody may fill, or empty, as far as is needed; or NULL. */
static const struct sf_place *find_hopeless(const struct sf_arcs *arcs, unsigned chosen,
                                            const uint32_t *needed, bool needs_room,
                                            const bool *may_move)
{
    for (size_t i = 0; i < arcs->count; i++) {
        const struct sf_place *const place = arcs->places[i];
        const bool may_change =
            place->is_open || has_any(needs_room ? &place->takers : &place->givers, may_move);
        if (chosen >> i & 1 && (!may_change || needed[i] > place->capacity))
            return place;
    }
    return NULL;
}

static const struct sf_place *find_obstacle(const struct sf_stage *stage, const struct wait *wait,
                                            const bool *may_move)
{
    return wait->full_outputs
               ? find_hopeless(&stage->out, wait->full_outputs,
                               sf_flight_at(stage, stage->flights.head)->give, true, may_move)
               : find_hopeless(&stage->in, wait->short_inputs, wait->proposal.firing.take, false,
                               may_move);
}

static bool may_be_freed(struct specfork_net *net, const struct sf_stage *stage,
                         const bool *may_move)
{
    const struct wait wait = wait_of(net, stage);
    if (wait.full_outputs || wait.short_inputs)
        return !find_obstacle(stage, &wait, may_move);
    for (size_t i = 0; i < stage->in.count; i++) {
        const struct sf_place *const place = stage->in.places[i];
        if (place->is_open || has_any(&place->givers, may_move) ||
            has_any(&place->takers, may_move))
            return true;
    }
    return false;
}

static void find_movers(struct specfork_net *net, bool *may_move)
{
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t i = 0; i < net->stage_count; i++) {
            if (!may_move[i] && may_be_freed(net, &net->stages[i], may_move))
                has_grown = may_move[i] = true;
        }
    }
}

static bool has_work(const struct sf_place *place)
{
    return sf_queue_count(&place->tokens) > place->resting_tokens;
}

/* With `may_move`, only work counts that nobody else may take off it. */
static bool holds_work(const struct sf_stage *stage, const bool *may_move)
{
    for (size_t i = 0; i < stage->in.count; i++) {
        const struct sf_place *const place = stage->in.places[i];
        if (has_work(place) &&
            (!may_move || (!place->is_open && !has_any(&place->takers, may_move))))
            return true;
    }
    return stage->is_stalled;
}

static void describe(struct text *text, struct specfork_net *net, const struct sf_stage *stage,
                     const bool *may_move)
{
    const struct wait wait = wait_of(net, stage);
    const struct sf_place *const obstacle = find_obstacle(stage, &wait, may_move);
    if (obstacle)
        add(text, "; ", "'%s' waits for %s in '%s'", stage->given.name,
            wait.full_outputs ? "room" : "tokens", obstacle->name);
    else
        add(text, "; ", "the rule of '%s' refuses", stage->given.name);
}

bool sf_net_waits_for_outside(struct specfork_net *net)
{
    size_t first = 0;
    while (first < net->stage_count && !holds_work(&net->stages[first], NULL))
        first++;
    if (first == net->stage_count)
        return false;

    bool may_move[SF_MAX_NODES] = {false};
    struct text waits = {""};
    find_movers(net, may_move);
    for (size_t i = first; i < net->stage_count; i++) {
        if (!may_move[i] && holds_work(&net->stages[i], may_move))
            describe(&waits, net, &net->stages[i], may_move);
    }
    if (waits.letters[0])
        (void)SF_FAULT(net, EDEADLK,
                       "net '%s' is deadlocked at cycle %" PRIu64
                       ": %s. Mend it, or set `is_open` where it waits for the outside",
                       net->name, net->now, waits.letters);
    return !net->error;
}
