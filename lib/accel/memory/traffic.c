#include "accel/memory/traffic.h"

#include "accel/parts/fault.h"

#include <stdlib.h>

/* An agenda's order is a count, with the trip's number below it. */
#define NUMBER_BITS 20
#define MAX_TRIPS (1U << NUMBER_BITS)
#define FIRST_ROOM 16U

struct sf_trip {
    struct sf_request request;
    struct specfork_level *top;
    struct specfork_level *at;
    uint64_t waiting_since;
    bool has_landed;
    bool is_returning;
    uint32_t next_free;
};

static bool grow(struct sf_traffic *traffic)
{
    const uint32_t room = traffic->room ? 2 * traffic->room : FIRST_ROOM;
    if (room > MAX_TRIPS)
        return !SF_FAULT(traffic, E2BIG,
                         "over %u requests to memory are under way; let each device wait for its "
                         "answers",
                         MAX_TRIPS);
    struct sf_trip *const trips = reallocarray(traffic->trips, room, sizeof *trips);
    traffic->trips = trips ? trips : traffic->trips;
    struct sf_entry *const entries = reallocarray(traffic->agenda.entries, room, sizeof *entries);
    traffic->agenda.entries = entries ? entries : traffic->agenda.entries;
    if (!trips || !entries)
        return !SF_NO_MEMORY(traffic);
    for (uint32_t i = traffic->room; i < room; i++)
        trips[i].next_free = i + 1;
    traffic->first_free = traffic->room;
    traffic->room = room;
    return true;
}

static void plan(struct sf_traffic *traffic, uint32_t number, uint64_t delay)
{
    sf_agenda_push(&traffic->agenda,
                   (struct sf_entry){sf_add(traffic->now, delay),
                                     traffic->entries_made++ << NUMBER_BITS | number});
}

static void enter(struct sf_traffic *traffic, uint32_t number, struct specfork_level *level)
{
    traffic->trips[number].at = level;
    level->usage.requests++;
    if (level->free_slots > 0) {
        level->free_slots--;
        plan(traffic, number, level->latency);
        return;
    }
    uint32_t *const waiter = sf_queue_push(&level->waiting, sizeof *waiter);
    if (!waiter) {
        (void)SF_NO_MEMORY(traffic);
        return;
    }
    *waiter = number;
    traffic->trips[number].waiting_since = traffic->now;
}

static void leave(struct sf_traffic *traffic, struct specfork_level *level)
{
    if (sf_queue_count(&level->waiting) == 0) {
        level->free_slots++;
        return;
    }
    const uint32_t next =
        *(const uint32_t *)sf_queue_at(&level->waiting, level->waiting.head++, sizeof next);
    level->usage.waited += traffic->now - traffic->trips[next].waiting_since;
    plan(traffic, next, level->latency);
}

void sf_traffic_send(struct sf_traffic *traffic, uint64_t now, struct specfork_level *top,
                     const struct sf_request *request)
{
    if (traffic->open == traffic->room && !grow(traffic))
        return;
    const uint32_t number = traffic->first_free;
    traffic->first_free = traffic->trips[number].next_free;
    traffic->trips[number] = (struct sf_trip){.request = *request, .top = top};
    traffic->open++;
    traffic->now = now;
    if (top)
        enter(traffic, number, top);
    else
        plan(traffic, number, 0);
}

static uint64_t count_lines(const struct sf_cache *cache, const struct sf_request *request)
{
    return (request->address % cache->line_size + request->size - 1) / cache->line_size + 1;
}

static bool hits(const struct sf_cache *cache, const struct sf_request *request)
{
    for (uint64_t i = count_lines(cache, request); i-- > 0;) {
        if (!sf_cache_holds(cache, request->address / cache->line_size + i))
            return false;
    }
    return true;
}

/* This may move the trips, so the request is a copy. */
static void use_lines(struct sf_traffic *traffic, struct specfork_level *level,
                      struct sf_request request, bool makes_dirty)
{
    struct sf_cache *const cache = &level->cache;
    for (uint64_t i = 0; i < count_lines(cache, &request) && !traffic->error; i++) {
        const struct sf_line gone =
            sf_cache_use(cache, request.address / cache->line_size + i, makes_dirty);
        if (gone.is_dirty)
            sf_traffic_send(traffic, traffic->now, level->below,
                            &(struct sf_request){.address = gone.number * cache->line_size,
                                                 .size = cache->line_size,
                                                 .is_write = true});
    }
}

/* Returns whether the request has turned round. */
static bool arrive(struct sf_traffic *traffic, uint32_t number)
{
    struct sf_trip *const trip = &traffic->trips[number];
    struct specfork_level *const level = trip->at;
    const bool is_hit = level && level->cache.lines && hits(&level->cache, &trip->request);
    /* Further down, a hit could overtake a miss to the same bytes. */
    if (!trip->has_landed && trip->request.port &&
        (!level || !level->below || level->cache.lines)) {
        trip->has_landed = true;
        traffic->land(&trip->request);
    }
    if (level && level->below && !is_hit) {
        enter(traffic, number, level->below);
        return false;
    }
    trip->is_returning = true;
    if (is_hit) {
        level->usage.hits++;
        use_lines(traffic, level, trip->request, trip->request.is_write);
    }
    return true;
}

/* Moves an answer out of its level. Returns false if that was the top. */
static bool rise(struct sf_traffic *traffic, uint32_t number)
{
    struct sf_trip *const trip = &traffic->trips[number];
    if (trip->at)
        leave(traffic, trip->at);
    if (trip->at == trip->top)
        return false;
    struct specfork_level *above = trip->top;
    while (above->below != trip->at)
        above = above->below;
    trip->at = above;
    if (above->cache.lines) /* a write that has missed went through, so its lines are clean */
        use_lines(traffic, above, trip->request, false);
    return true;
}

static void move_on(struct sf_traffic *traffic, uint32_t number)
{
    bool is_under_way =
        traffic->trips[number].is_returning ? rise(traffic, number) : arrive(traffic, number);
    if (!traffic->trips[number].is_returning)
        return;
    for (; is_under_way; is_under_way = rise(traffic, number)) {
        const struct specfork_level *const level = traffic->trips[number].at;
        if (level && level->reply_latency) {
            plan(traffic, number, level->reply_latency);
            return;
        }
    }
    const struct sf_request answered = traffic->trips[number].request;
    traffic->trips[number].next_free = traffic->first_free;
    traffic->first_free = number;
    traffic->open--;
    if (answered.port)
        traffic->answer(&answered);
}

void sf_traffic_run(struct sf_traffic *traffic, uint64_t now)
{
    traffic->now = now;
    while (sf_agenda_next(&traffic->agenda) == now && !traffic->error)
        move_on(traffic, (uint32_t)(sf_agenda_pop(&traffic->agenda) % MAX_TRIPS));
}

void sf_traffic_free(struct sf_traffic *traffic)
{
    free(traffic->trips);
    free(traffic->agenda.entries);
}
