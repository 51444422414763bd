/* Two cores that share a counter, on a thread each. Usage: parallel QUANTUM */
#include <inttypes.h>
#include <specfork-pool.h>
#include <stdio.h>
#include <stdlib.h>

#define CORES 2
#define END 2000000
#define COUNTER 0x40
#define CONSOLE 0x10000000

static uint32_t ram[1024];
static struct cpu {
    _Alignas(128) uint64_t time; /* so that no two threads write the same cache line */
    uint32_t state;
    struct specfork_core *accesses;
} cpus[CORES];

static uint32_t load(struct cpu *cpu, uint32_t address)
{
    specfork_read(cpu->accesses, address, 4, cpu->time);
    return ram[address / 4];
}

static void store(struct cpu *cpu, uint32_t address, uint32_t value)
{
    specfork_write(cpu->accesses, address, 4, cpu->time);
    ram[address / 4] = value;
}

static void print_state(void *argument)
{
    const struct cpu *const cpu = argument;
    printf("core %td at %" PRIu64 ": %08" PRIx32 "\n", cpu - cpus, cpu->time, cpu->state);
}

static void run_cpu(void *context, size_t number, uint64_t now, uint64_t length)
{
    struct cpu *const cpu = &cpus[number];
    (void)context;
    for (cpu->time = now; cpu->time < now + length; cpu->time++) {
        const uint32_t count = load(cpu, COUNTER);
        cpu->state = cpu->state * 1664525 + 1 + count;
        if ((cpu->time + 1) % (123457 + 54321 * number) == 0) {
            store(cpu, COUNTER, count + 1);
            specfork_write(cpu->accesses, CONSOLE, 1, cpu->time);
            specfork_pool_in_order(print_state, cpu);
        }
    }
}

static void simulate(uint64_t quantum)
{
    for (size_t i = 0; i < CORES; i++)
        cpus[i].accesses = specfork_core_create();
    const struct specfork_pool_options pool = {sizeof pool, CORES, 0, run_cpu, NULL};
    if (specfork_pool_start(&pool) != 0)
        exit(1);
    for (uint64_t now = 0, length; now < END; now += length) {
        length = specfork_quantum(now, quantum);
        specfork_pool_run(now, length);
    }
}

int main(int argc, char **argv)
{
    if (argc != 2 || specfork_start(NULL) != 0)
        return 2;
    simulate(strtoull(argv[1], NULL, 10));
    return 0;
}
