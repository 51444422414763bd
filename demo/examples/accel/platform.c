/* A platform for the mixer, whose CPU does one step in each tick. The argument is the way to
 * synchronise: eager and exact print the same.
 *
 *   cc platform.c mixer_net.c $(pkg-config --cflags --libs specfork-accel) */
#include "mixer.h"

#include <errno.h>
#include <inttypes.h>
#include <specfork.h>
#include <string.h>

enum {
    END = 3000000,
    QUANTUM = 1000,
    WORDS = 4096,
    POLL = 77777
};

static uint32_t ram[2 * WORDS];
static int line;

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    (void)context;
    if (address > sizeof ram || size > sizeof ram - address)
        return -EFAULT;
    char *const bytes = (char *)ram + address;
    memcpy(is_write ? bytes : data, is_write ? data : bytes, size);
    return 0;
}

static void interrupt(void *context, struct specfork_port *port, int level, uint64_t when)
{
    (void)context, (void)port, (void)when;
    line = level;
}

static void use(struct specfork_port *mixer, uint64_t now, uint64_t offset, uint64_t value,
                int is_write)
{
    (void)specfork_accel_access(mixer, now, offset, sizeof(uint32_t), &value, is_write);
}

static void cpu_step(struct specfork_accel *accel, struct specfork_port *mixer, uint64_t now)
{
    static uint32_t sum;
    if (line || now == 0) {
        printf("at %" PRIu64 ", the sum is %08" PRIx32 "\n", now, sum);
        const uint64_t word = sum % 16;
        specfork_accel_touch(accel, now, word * sizeof *ram, sizeof *ram);
        ram[word] = (uint32_t)now;
        use(mixer, now, MIXER_CLEAR, 1, 1);
        use(mixer, now, MIXER_TARGET, WORDS * sizeof *ram, 1);
        use(mixer, now, MIXER_START, 1 + sum % WORDS, 1);
    } else if (now % POLL == 0) {
        use(mixer, now, MIXER_START, 0, 0);
        const uint64_t word = WORDS + sum % WORDS;
        specfork_accel_touch(accel, now, word * sizeof *ram, sizeof *ram);
        sum += ram[word];
    }
    sum = sum * 31 + 1;
}

int main(int argc, char **argv)
{
    const struct specfork_accel_options options = {.size = sizeof options,
                                                   .sync = argc > 1 ? argv[1] : "exact",
                                                   .interval = QUANTUM,
                                                   .transfer = transfer,
                                                   .interrupt = interrupt,
                                                   .has_one_cpu = 1,
                                                   .reports_touches = 1};
    const struct specfork_level_options memory = {.size = sizeof memory, .latency = 50};
    struct specfork_accel *const accel = specfork_accel_create(&options);
    struct specfork_port *const mixer =
        mixer_attach_net(accel, 2, specfork_accel_add_level(accel, &memory));
    if (!mixer || specfork_start(NULL) != 0)
        return 1;

    for (uint64_t now = 0; now < END;) {
        const uint64_t wanted = END - now < QUANTUM ? END - now : QUANTUM;
        const uint64_t granted = specfork_accel_quantum(accel, now, wanted);
        if (granted == 0)
            return 1;
        for (const uint64_t end = now + granted; now < end; now++)
            cpu_step(accel, mixer, now);
    }
    return specfork_accel_finish(accel, END) != 0;
}
