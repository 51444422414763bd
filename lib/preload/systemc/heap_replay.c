#include "preload/systemc/heap_replay.h"

#define MIXER UINT64_C(0x9e3779b97f4a7c15)

/* The digest follows each change, so that a state is known again without a look at all slots. */
struct heap {
    struct timed_entry **slots;
    int size;
    uint64_t digest;
};

static uint64_t mix(const struct timed_entry *entry, uint64_t place)
{
    const uint64_t product = ((uintptr_t)entry + place * MIXER) * MIXER;
    return (product ^ product >> 32) * MIXER;
}

static void put(struct heap *heap, int slot, struct timed_entry *entry)
{
    heap->digest ^= mix(heap->slots[slot], (uint64_t)slot) ^ mix(entry, (uint64_t)slot);
    heap->slots[slot] = entry;
}

/* These two must break ties as sc_ppq_base does. */
static void insert(struct heap *heap, struct timed_entry *entry)
{
    int slot = ++heap->size;
    for (; slot > 1 && heap->slots[slot / 2]->time > entry->time; slot /= 2)
        put(heap, slot, heap->slots[slot / 2]);
    put(heap, slot, entry);
}

static struct timed_entry *extract(struct heap *heap)
{
    struct timed_entry *const top = heap->slots[1];
    struct timed_entry *const last = heap->slots[heap->size];
    put(heap, heap->size--, NULL);
    int slot = 1;
    for (int child = 2; child <= heap->size; slot = child, child *= 2) {
        if (child < heap->size && heap->slots[child + 1]->time < heap->slots[child]->time)
            child++;
        if (heap->slots[child]->time >= last->time)
            break;
        put(heap, slot, heap->slots[child]);
    }
    if (heap->size > 0)
        put(heap, slot, last);
    return top;
}

static void take_back(struct heap *heap, const struct timed_entry *newest)
{
    struct timed_entry *carried = NULL;
    for (int slot = heap->size--; carried != newest && slot > 0; slot /= 2) {
        struct timed_entry *const displaced = heap->slots[slot];
        put(heap, slot, carried);
        carried = displaced;
    }
}

/* Returns a digest of the heap and of the order. */
static uint64_t play_round(struct heap *heap, struct timed_entry **entries, size_t count)
{
    for (size_t i = 0; i < count; i++)
        insert(heap, entries[i]);
    uint64_t order = 0;
    for (size_t i = 0; i < count; i++) {
        entries[i] = extract(heap);
        order ^= mix(entries[i], ~i);
    }
    return heap->digest ^ order;
}

void heap_replay(struct timed_queue *queue, struct timed_entry **entries, size_t count,
                 uint64_t rounds)
{
    struct heap heap = {queue->heap, queue->size, 0};
    const uint64_t wake_up = entries[0]->time;
    for (size_t i = count; i-- > 0;) {
        take_back(&heap, entries[i]);
        entries[i]->time = 0;
    }
    /* Brent's search for a cycle; nearly always, the second round changes nothing. */
    uint64_t remembered = play_round(&heap, entries, count);
    for (uint64_t left = rounds - 1, since = 1, reach = 1; left > 0; since++) {
        const uint64_t state = play_round(&heap, entries, count);
        left--;
        if (state == remembered) {
            left %= since;
        } else if (since == reach) {
            remembered = state;
            reach *= 2;
            since = 0;
        }
    }
    for (size_t i = 0; i < count; i++) {
        entries[i]->time = wake_up;
        insert(&heap, entries[i]);
    }
}
