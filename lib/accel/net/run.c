#include "accel/net/run.h"

#include "accel/net/build.h"
#include "accel/net/stuck.h"
#include "accel/parts/fault.h"
#include "base/compiler.h"

static bool has_free_slot(const struct sf_stage *stage)
{
    return sf_queue_count(&stage->flights) < stage->given.depth;
}

/* Most transitions that cannot start fail this short test already. */
static inline void wake(struct specfork_net *net, const struct sf_stage *stage, size_t number)
{
    if (has_free_slot(stage) && (sf_queue_count(&stage->in.places[0]->tokens) > 0 ||
                                 stage->optional_inputs & 1 || stage->start_is_timed))
        sf_set_add(&net->may_start, number);
}

static inline void wake_takers(struct specfork_net *net, const struct sf_place *place)
{
    for (size_t i = 0; i < place->takers.count; i++)
        wake(net, &net->stages[place->takers.numbers[i]], place->takers.numbers[i]);
}

static inline void remove_tokens(struct specfork_net *net, struct sf_place *place, uint64_t count)
{
    place->tokens.head += count;
    wake_takers(net, place); /* another token is the oldest now */
    for (size_t i = 0; i < place->givers.count; i++) {
        if (net->stages[place->givers.numbers[i]].is_stalled)
            sf_set_add(&net->may_end, place->givers.numbers[i]);
    }
}

static inline bool add_tokens(struct specfork_net *net, struct sf_place *place, uint32_t count,
                              const struct specfork_token *token)
{
    for (uint32_t i = 0; i < count; i++) {
        if (sf_queue_count(&place->tokens) < place->tokens.room)
            *sf_token_at(place, place->tokens.tail++ - place->tokens.head) = *token;
        else if (!sf_place_push(net, place, token))
            return false;
    }
    wake_takers(net, place);
    return true;
}

/* For a new oldest flight, or one whose time has just become known. */
static inline void plan_end(struct specfork_net *net, struct sf_stage *stage, size_t number)
{
    const uint64_t due = sf_max(sf_flight_at(stage, stage->flights.head)->due, stage->next_end);
    if (due <= net->now)
        sf_set_add(&net->may_end, number);
    else if (due != SF_NEVER)
        sf_agenda_push(&net->agenda, (struct sf_entry){due, 2 * number});
}

static void try_to_end(struct specfork_net *net, size_t number)
{
    struct sf_stage *const stage = &net->stages[number];
    if (sf_full_outputs(stage)) {
        stage->stalled_since = stage->is_stalled ? stage->stalled_since : net->now;
        stage->is_stalled = true;
        return;
    }
    if (stage->is_stalled)
        stage->stalled += net->now - stage->stalled_since;
    stage->is_stalled = false;
    stage->next_end = sf_add(net->now, stage->given.interval);

    /* Its slot stays as it is until the next start. */
    const struct sf_flight *const flight = sf_flight_at(stage, stage->flights.head++);
    if (sf_queue_count(&stage->flights) > 0)
        plan_end(net, stage, number);
    else
        stage->held += net->now - stage->held_since;
    wake(net, stage, number);
    for (size_t i = 0; i < stage->out.count; i++) {
        if (flight->give[i] &&
            !add_tokens(net, stage->out.places[i], flight->give[i], &flight->token))
            return;
    }
    if (stage->given.effect)
        stage->given.effect(stage->given.context, &flight->token);
}

static struct sf_flight *add_flight(struct specfork_net *net, struct sf_stage *stage,
                                    const struct specfork_firing *firing)
{
    struct sf_flight *const flight = sf_queue_push(&stage->flights, sizeof *flight);
    if (!flight) {
        (void)SF_NO_MEMORY(net);
        return NULL;
    }
    flight->due = sf_add(net->now, firing->delay);
    flight->delay = firing->delay;
    __builtin_memcpy(flight->give, firing->give, sizeof flight->give);
    flight->token = firing->token;
    if (SF_UNLIKELY(flight->due == SF_NEVER))
        (void)SF_FAULT(net, ERANGE,
                       "net '%s': the delay of transition '%s' passes the end of time; look for a "
                       "negative one",
                       net->name, stage->given.name);
    return net->error ? NULL : flight;
}

static void try_to_start(struct specfork_net *net, size_t number)
{
    struct sf_stage *const stage = &net->stages[number];
    struct sf_proposal proposal;
    const bool is_enabled = has_free_slot(stage) && sf_propose(net, stage, &proposal);
    const bool is_early = is_enabled && net->now < stage->next_start;
    if (is_early && !stage->start_is_timed)
        sf_agenda_push(&net->agenda, (struct sf_entry){stage->next_start, 2 * number + 1});
    else if (!is_early && stage->start_is_timed) /* another has taken its tokens */
        sf_agenda_cancel(&net->agenda, 2 * number + 1);
    stage->start_is_timed = is_early;
    if (!is_enabled || is_early)
        return;
    struct sf_flight *const flight = add_flight(net, stage, &proposal.firing);
    if (!flight)
        return;
    stage->next_start = sf_add(net->now, stage->given.interval);
    stage->last_firing = ++net->firings;
    for (size_t i = 0; i < stage->in.count; i++) {
        if (proposal.firing.take[i])
            remove_tokens(net, stage->in.places[i], proposal.firing.take[i]);
    }
    wake(net, stage, number);
    if (stage->given.dma && net->owner.port) {
        flight->due = SF_NEVER;
        net->owner.issue(net->owner.port, number, stage->flights.tail - 1);
    }
    if (sf_queue_count(&stage->flights) == 1) {
        stage->held_since = net->now;
        plan_end(net, stage, number);
    }
    if (SF_UNLIKELY(net->firings - net->firings_before_now > SF_MAX_FIRINGS_IN_A_CYCLE))
        sf_net_report_loop(net);
}

/* Ends come before starts, so that all transitions compete for a token that arrives. */
static void settle(struct specfork_net *net)
{
    while (!net->error) {
        if (net->may_end.used_words)
            try_to_end(net, sf_set_pop(&net->may_end));
        else if (net->may_start.used_words)
            try_to_start(net, sf_set_pop(&net->may_start));
        else
            return;
    }
}

static void move_to(struct specfork_net *net, uint64_t cycle)
{
    if (cycle > net->now) {
        net->now = cycle;
        net->firings_before_now = net->firings;
    }
}

static uint64_t next_cycle(const struct specfork_net *net)
{
    return net->may_end.used_words | net->may_start.used_words ? net->now
                                                               : sf_agenda_next(&net->agenda);
}

uint64_t sf_net_run(struct specfork_net *net, uint64_t cycle)
{
    uint64_t next;
    net->phase = SF_NET_RUNNING;
    while ((next = next_cycle(net)) <= cycle && next != SF_NEVER && !net->error) {
        move_to(net, next);
        while (sf_agenda_next(&net->agenda) == next) {
            const uint64_t order = sf_agenda_pop(&net->agenda);
            if (order % 2)
                net->stages[order / 2].start_is_timed = false;
            sf_set_add(order % 2 ? &net->may_start : &net->may_end, order / 2);
        }
        settle(net);
    }
    move_to(net, cycle);
    net->phase = SF_NET_READY;
    return next;
}

uint64_t sf_net_answer(struct specfork_net *net, size_t stage, uint64_t flight, uint64_t cycle)
{
    struct sf_stage *const asker = &net->stages[stage];
    struct sf_flight *const answered = sf_flight_at(asker, flight);
    answered->due = sf_add(cycle, answered->delay);
    if (flight == asker->flights.head)
        plan_end(net, asker, stage);
    return next_cycle(net);
}

static int check_caller(struct specfork_net *net, const char *call, enum sf_phase deepest)
{
    if (!net)
        return -ENOMEM;
    if (net->phase > deepest)
        return SF_FAULT(net, EBUSY,
                        "net '%s': %s was called from a rule or an effect that may not; call it "
                        "afterwards",
                        net->name, call);
    return net->error;
}

static int check_runner(struct specfork_net *net, const char *call)
{
    if (net && net->owner.port)
        return SF_FAULT(net, EBUSY,
                        "net '%s' belongs to a device, which runs it; leave out the call of %s",
                        net->name, call);
    const int error = check_caller(net, call, SF_NET_READY);
    return error ? error : sf_net_complete(net);
}

static int begin_change(struct specfork_net *net, const char *call, int place)
{
    const int error = check_caller(net, call, SF_NET_RUNNING);
    if (error)
        return error;
    if (place < 0 || (size_t)place >= net->place_count)
        return SF_FAULT(
            net, EINVAL,
            "net '%s' has no place number %d; give %s what specfork_net_add_place returned",
            net->name, place, call);
    if (net->owner.port && net->phase == SF_NET_READY)
        move_to(net, net->owner.wake(net->owner.port));
    return 0;
}

int specfork_net_put(struct specfork_net *net, int place, const struct specfork_token *token)
{
    static const struct specfork_token blank;
    const int error = begin_change(net, __func__, place);
    if (error)
        return error;
    struct sf_place *const into = net->places[place];
    if (sf_queue_count(&into->tokens) == into->capacity)
        return -EAGAIN;
    (void)add_tokens(net, into, 1, token ? token : &blank);
    return net->error;
}

int specfork_net_take(struct specfork_net *net, int place, struct specfork_token *token)
{
    const int error = begin_change(net, __func__, place);
    if (error)
        return error;
    struct sf_place *const from = net->places[place];
    if (sf_queue_count(&from->tokens) == 0)
        return -EAGAIN;
    if (token)
        *token = *sf_token_at(from, 0);
    remove_tokens(net, from, 1);
    return 0;
}

const struct specfork_token *specfork_net_peek(const struct specfork_firing *firing, size_t input,
                                               size_t index)
{
    const struct sf_arcs *const in = &((const struct sf_proposal *)firing)->stage->in;
    return input < in->count && index < sf_queue_count(&in->places[input]->tokens)
               ? sf_token_at(in->places[input], index)
               : NULL;
}

int specfork_net_advance(struct specfork_net *net, uint64_t cycle)
{
    const int error = check_runner(net, __func__);
    if (error)
        return error;
    /* A caller may pass on what specfork_net_next() has returned. */
    while (cycle == SF_NEVER && !net->error && next_cycle(net) != SF_NEVER)
        (void)sf_net_run(net, next_cycle(net));
    if (cycle != SF_NEVER)
        (void)sf_net_run(net, cycle);
    return net->error;
}

int specfork_net_finish(struct specfork_net *net, uint64_t limit)
{
    const int error = check_runner(net, __func__);
    if (error)
        return error;
    for (uint64_t next = next_cycle(net); next != SF_NEVER && !net->error;) {
        if (next > limit)
            return -ETIMEDOUT;
        next = sf_net_run(net, next);
    }
    if (!net->error)
        (void)sf_net_waits_for_outside(net);
    return net->error;
}

uint64_t specfork_net_now(const struct specfork_net *net)
{
    /* A device's net is run only in the cycles in which it has something to do. */
    if (net && net->owner.port)
        return sf_max(net->now, net->owner.cycle(net->owner.port));
    return net ? net->now : 0;
}

uint64_t specfork_net_next(const struct specfork_net *net)
{
    if (!net || net->error)
        return SF_NEVER;
    return net->phase == SF_NET_BUILDING ? 0 : next_cycle(net);
}
