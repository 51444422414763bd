#include "preload/functions/conditions.h"

#include "preload/functions/events.h"
#include "preload/services/status.h"

#define MAX_CONDITIONS 32
#define MAX_OBJECTS 256
#define PROBES 8
#define KEY_FACTOR UINT64_C(0x9e3779b97f4a7c15)

/* Not on the heap, where a rehearsal would take it for the simulator's. */
static struct condition {
    struct place place;
    bool is_while;
    const void *address; /* in the latest call */
    struct condition *next;
    struct sighting {
        uint64_t key; /* 0 if the slot is free */
        uint64_t value;
    } sightings[MAX_OBJECTS];
} conditions[MAX_CONDITIONS];
static size_t count;

void conditions_add(struct function *function, const char *text, bool is_while)
{
    if (count == MAX_CONDITIONS)
        status_fail("more than %d places were named with --change and --while; name fewer, or a "
                    "struct that holds several",
                    MAX_CONDITIONS);
    struct condition *const condition = &conditions[count++];
    condition->place = place_resolve(is_while ? "--while" : "--change", text, &function->subject);
    condition->is_while = is_while;
    condition->next = function->conditions;
    function->conditions = condition;
}

/* The other arguments tell which line of which CPU is set. A wide one further on may be a time. */
static uint64_t key_of_call(const struct function *function, struct registers *registers,
                            unsigned level)
{
    const struct signature *const signature = &function->subject.signature;
    uint64_t key = 0;
    for (unsigned i = 1; i <= sf_max(level, signature->count); i++) {
        const struct type *const type = &signature->arguments[i - 1];
        if (i < level || (i > level && (type->kind == TYPE_POINTER || type->bytes < sizeof key)))
            key = (key ^ key >> 32) * KEY_FACTOR +
                  low_bytes(*hook_argument(registers, i),
                            type->bytes ? (unsigned)type->bytes : sizeof(int));
    }
    return key << 1 | 1;
}

/* What an argument has changed from is unknown at first. So is all that there is no room for. */
static bool has_changed(struct condition *condition, uint64_t key, uint64_t value)
{
    const size_t first = (key * KEY_FACTOR) >> 32;
    for (size_t i = first; i < first + PROBES; i++) {
        struct sighting *const sighting = &condition->sightings[i % MAX_OBJECTS];
        if (sighting->key && sighting->key != key)
            continue;
        const bool is_change =
            sighting->key ? sighting->value != value : place_is_argument(&condition->place);
        *sighting = (struct sighting){key, value};
        return is_change;
    }
    return true;
}

static bool look_at(struct condition *condition, uint64_t key)
{
    const uint64_t value = place_read(&condition->place, condition->address);
    if (has_changed(condition, key, condition->is_while ? value != 0 : value))
        events_note(condition->place.text);
    return condition->is_while && value != 0;
}

bool conditions_look(const struct function *function, struct registers *registers)
{
    bool holds = false;
    for (struct condition *condition = function->conditions; condition;
         condition = condition->next) {
        const struct place *const place = &condition->place;
        condition->address = place_find(place, registers);
        if (condition->address)
            holds |= look_at(condition, place_is_argument(place)
                                            ? key_of_call(function, registers, place->argument)
                                            : (uintptr_t)condition->address);
    }
    return holds;
}

void conditions_look_again(const struct function *function)
{
    for (struct condition *condition = function->conditions; condition;
         condition = condition->next) {
        if (condition->address && !place_is_argument(&condition->place))
            (void)look_at(condition, (uintptr_t)condition->address);
    }
}
