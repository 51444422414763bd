/* inject [CASES [FOLDER]]: boots a small machine once, then flips one bit of its memory in each of
 * many branches and sorts the outcomes. The trunk speculates, and finishes the faultless run. */
#include <inttypes.h>
#include <specfork-branch.h>
#include <specfork.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BOOTED = 20000000,
    END = BOOTED + 50000,
    QUANTUM = 1000,
    WORDS = 256,
    MAX_CASES = 100000
};

/* The first word is a divisor and the second a stride, so a fault there can crash or hang. */
static uint32_t memory[WORDS] = {1, 1};
static uint32_t sum;
static uint64_t now;
static uint64_t next_interrupt = 1234567;

static struct specfork_branch_result results[MAX_CASES];
static uint32_t sums[MAX_CASES];

static void execute(void)
{
    const uint32_t index = 2 + now % (WORDS / 2);
    for (volatile uint32_t done = 0; done < 1;)
        done += memory[1];
    sum = sum * 3 + memory[index] / memory[0];
    memory[index] += (uint32_t)now++;
}

static void run_until(uint64_t end)
{
    while (now < end) {
        const uint64_t until =
            now + specfork_quantum(now, end - now < QUANTUM ? end - now : QUANTUM);
        while (now < until)
            execute();
        if (next_interrupt < now) {
            specfork_event(next_interrupt);
            sum ^= 1;
            next_interrupt += 2345678;
        }
    }
}

static void keep(const struct specfork_branch_result *result, void *context)
{
    (void)context;
    results[result->id] = *result;
    if (result->outcome == SPECFORK_RETURNED)
        sums[result->id] = *(const uint32_t *)result->data;
}

int main(int argc, char **argv)
{
    const uint64_t cases = argc > 1 ? strtoull(argv[1], NULL, 10) : WORDS;
    const struct specfork_branch_options options = {
        sizeof options, keep, .folder = argc > 2 ? argv[2] : NULL, .timeout_ms = 2000};
    struct specfork_branches *branches;
    if (cases > MAX_CASES || specfork_start(NULL) != 0 ||
        specfork_branches_open(&options, &branches) != 0)
        return 1;
    run_until(BOOTED);

    for (uint64_t id = 0; id < cases; id++) {
        const int side = specfork_branch(branches, id);
        if (side < 0)
            return 1;
        if (side == 1) {
            memory[id % WORDS] ^= 1U << (id / WORDS % 32);
            run_until(END);
            printf("case %" PRIu64 " ends with %08x\n", id, sum);
            specfork_branch_return(&sum, sizeof sum);
        }
    }
    run_until(END);
    specfork_branches_close(branches);

    unsigned outcomes[SPECFORK_TIMED_OUT + 1] = {0};
    unsigned masked = 0;
    for (uint64_t id = 0; id < cases; id++) {
        outcomes[results[id].outcome]++;
        masked += results[id].outcome == SPECFORK_RETURNED && sums[id] == sum;
    }
    printf("faultless %08x: %u masked, %u wrong, %u crashed, %u hung\n", sum, masked,
           outcomes[SPECFORK_RETURNED] - masked, outcomes[SPECFORK_CRASHED],
           outcomes[SPECFORK_TIMED_OUT]);
    return 0;
}
