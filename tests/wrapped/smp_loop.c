/* smp_loop SHAPE QUANTUM: two CPUs that share memory, and call nothing of specfork. They run in
 * turns, or both in one step. */
#include "hooked.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define END 600000

struct cpu {
    uint64_t time;
    uint32_t state;
};

struct request {
    uint32_t address;
    uint8_t size;
    bool is_read;
    uint32_t value;
};

uint32_t load(const struct cpu *cpu, uint32_t address);
void transact(const struct cpu *cpu, struct request *request);
uint64_t run(struct cpu *cpu, uint64_t length);
void step(uint64_t length);

static struct cpu cpus[2];
static unsigned char ram[64];

HOOKED uint32_t load(const struct cpu *cpu, uint32_t address)
{
    uint32_t value;
    memcpy(&value, ram + address, sizeof value);
    return value + (cpu == cpus);
}

HOOKED void transact(const struct cpu *cpu, struct request *request)
{
    (void)cpu;
    if (request->is_read)
        memcpy(&request->value, ram + request->address, request->size);
    else
        memcpy(ram + request->address, &request->value, request->size);
}

/* Each spins on a word, and keeps writing the byte beside the other's. */
HOOKED uint64_t run(struct cpu *cpu, uint64_t length)
{
    const uint32_t number = (uint32_t)(cpu - cpus);
    for (const uint64_t end = cpu->time + length; cpu->time < end && cpu->time < END; cpu->time++) {
        struct request request = {0, 4, true, 0};
        transact(cpu, &request);
        cpu->state = cpu->state * 1664525 + request.value + load(cpu, 0);
        const bool sends = (cpu->time + 1) % (91711 + 17000 * number) == 0;
        request = (struct request){sends ? 0 : 4 + number, sends ? 4 : 1, false, cpu->state};
        transact(cpu, &request);
    }
    return length;
}

HOOKED void step(uint64_t length)
{
    for (size_t i = 0; i < 2; i++)
        run(&cpus[i], length);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    const uint64_t quantum = strtoull(argv[2], NULL, 0);
    for (const bool steps = strcmp(argv[1], "step") == 0; cpus[0].time < END;) {
        if (steps)
            step(quantum);
        else
            run(&cpus[1], run(&cpus[0], quantum));
    }
    printf("%x %x\n", cpus[0].state, cpus[1].state);
    return 0;
}
