/* The replay of synchronisations, against a heap on which each of them is made. */
#include "preload/systemc/heap_replay.h"
#include "support/suite.h"

enum {
    MOST_TIMERS = 20,
    MOST_CPUS = 5,
    WAKE_UP = 50
};

struct kernel {
    struct timed_entry *slots[MOST_TIMERS + MOST_CPUS + 2];
    int size;
    struct timed_entry *cpus[MOST_CPUS]; /* in the order in which they run */
};

static void swap(struct kernel *kernel, int one, int other)
{
    struct timed_entry *const kept = kernel->slots[one];
    kernel->slots[one] = kernel->slots[other];
    kernel->slots[other] = kept;
}

static bool is_earlier(const struct kernel *kernel, int one, int other)
{
    return one <= kernel->size && kernel->slots[one]->time < kernel->slots[other]->time;
}

static void push(struct kernel *kernel, struct timed_entry *entry)
{
    kernel->slots[++kernel->size] = entry;
    for (int slot = kernel->size; slot > 1 && is_earlier(kernel, slot, slot / 2); slot /= 2)
        swap(kernel, slot, slot / 2);
}

static struct timed_entry *pop(struct kernel *kernel)
{
    swap(kernel, 1, kernel->size--);
    for (int slot = 1, best = 1;; slot = best) {
        best = is_earlier(kernel, 2 * slot, best) ? 2 * slot : best;
        best = is_earlier(kernel, 2 * slot + 1, best) ? 2 * slot + 1 : best;
        if (best == slot)
            return kernel->slots[kernel->size + 1];
        swap(kernel, slot, best);
    }
}

static void synchronise(struct kernel *kernel, size_t cpus)
{
    for (size_t i = 0; i < cpus; i++)
        push(kernel, kernel->cpus[i]);
}

static void check_heap(uint64_t seed)
{
    static struct timed_entry timers[MOST_TIMERS];
    static struct timed_entry wake_ups[MOST_CPUS];
    struct kernel coupled = {.size = 0};
    for (uint64_t i = below(&seed, MOST_TIMERS); i-- > 0;) {
        timers[i].time = 100 + below(&seed, 3);
        push(&coupled, &timers[i]);
    }
    const size_t cpus = 1 + below(&seed, MOST_CPUS);
    for (size_t i = 0; i < cpus; i++) {
        wake_ups[i].time = WAKE_UP;
        coupled.cpus[i] = &wake_ups[i];
    }
    synchronise(&coupled, cpus);
    struct kernel replayed = coupled;

    const uint64_t rounds = 1 + below(&seed, 300);
    for (uint64_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < cpus; i++)
            coupled.cpus[i] = pop(&coupled);
        synchronise(&coupled, cpus);
    }
    heap_replay(&(struct timed_queue){.heap = replayed.slots, .size = replayed.size}, replayed.cpus,
                cpus, rounds);
    for (int slot = 1; slot <= coupled.size; slot++)
        ck_assert_ptr_eq(replayed.slots[slot], coupled.slots[slot]);
    ck_assert_uint_eq(wake_ups[0].time, WAKE_UP);
}

START_TEST(it_leaves_the_heap_of_the_coupled_run)
{
    for (uint64_t seed = 0; seed < 1000; seed++)
        check_heap(seed);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, it_leaves_the_heap_of_the_coupled_run);
}
