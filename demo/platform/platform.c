#include "platform/platform.h"

#include "platform/loader.h"
#include "platform/mix.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#define TRAP_STATUS 1

static bool read_system(const struct platform_settings *settings, struct transaction *transaction)
{
    switch (transaction->address) {
    case SYSTEM_WORK_SIZE: transaction->value = settings->work_size; return true;
    case SYSTEM_CORES: transaction->value = settings->cores; return true;
    case SYSTEM_SIGNAL_GAP: transaction->value = settings->signal_gap; return true;
    case SYSTEM_PHASES: transaction->value = settings->phases; return true;
    case SYSTEM_SHARING_GAP: transaction->value = settings->sharing_gap; return true;
    default: return false;
    }
}

/* In plain decoupling, a message may seem to come before it was sent. */
static void note_message(struct messages *messages, const struct transaction *transaction)
{
    const uint32_t now = (uint32_t)(transaction->time / CPU_INSTRUCTION_NS);
    messages->count++;
    messages->total_delay +=
        (uint64_t)llabs((int32_t)(now - transaction->value)) * CPU_INSTRUCTION_NS;
}

static bool system_transport(void *owner, struct transaction *transaction)
{
    struct platform *const platform = owner;
    if (!transaction->is_write)
        return read_system(&platform->settings, transaction);
    if (transaction->address == SYSTEM_CONSOLE) {
        (void)putchar((unsigned char)transaction->value);
    } else if (transaction->address == SYSTEM_EXIT) {
        platform->exit_status = (int)(transaction->value & 0xff);
        platform->cores[transaction->initiator].cpu.state = CPU_HALTED;
    } else if (transaction->address == SYSTEM_RECEIVED) {
        note_message(&platform->messages, transaction);
    } else {
        return false;
    }
    return true;
}

bool platform_init(struct platform *platform, const struct platform_settings *settings)
{
    struct kernel *const kernel = &platform->kernel;
    struct bus *const bus = &platform->bus;
    struct core *const cores = platform->cores;
    *platform = (struct platform){
        .settings = *settings,
        .keeper = {kernel, settings->quantum, settings->duration, settings->cores,
                   settings->synchronisation, settings->threads > 1},
    };
    if (!bus_init(bus, settings->ram_size)) {
        warn("cannot allocate %u KiB for the platform; lower --ram", settings->ram_size / 1024);
        return false;
    }
    uint32_t entry;
    if (!load_firmware(settings->firmware, settings->rtos ? RTOS_FIRMWARE : WORKER_FIRMWARE, bus,
                       &entry))
        return false;

    bus_attach(bus, (struct target){SYSTEM_BASE, system_transport, platform});
    device_init(&platform->device, kernel, bus, &cores[0], settings->arrivals);
    timers_init(&platform->timers, kernel, bus, cores, settings->cores, settings->timers);
    mailbox_init(&platform->mailbox, kernel, bus, cores, settings->cores);
    for (unsigned i = 0; i < settings->cores; i++) {
        core_init(&cores[i], kernel, &platform->keeper, bus, &platform->lateness);
        cores[i].cpu.pc = entry;
        cores[i].cpu.mhartid = i;
        if (settings->cores > 1 && settings->synchronisation == SYNC_SPECFORK) {
            cores[i].cpu.accesses = specfork_core_create();
            if (!cores[i].cpu.accesses)
                return false;
        }
    }
    return !platform->keeper.has_pool ||
           cores_start_pool(cores, settings->cores, settings->threads);
}

static void add_core(struct platform_result *result, const struct cpu *cpu)
{
    result->hash = cpu_hash(cpu, result->hash);
    result->instructions += cpu->instructions;
    if (cpu->state == CPU_HALTED && cpu->time < result->simulated)
        result->simulated = cpu->time;
    if (cpu->trapped_without_handler) {
        warnx("the firmware trapped at 0x%08x with mcause 0x%x and mtval 0x%08x, and has no "
              "handler; set mtvec",
              cpu->mepc, cpu->mcause, cpu->mtval);
        result->exit_status = TRAP_STATUS;
    }
}

struct platform_result platform_run(struct platform *platform)
{
    kernel_run(&platform->kernel, platform->settings.duration);
    struct platform_result result = {
        .simulated = platform->settings.duration,
        .lateness = platform->lateness,
        .messages = platform->messages,
        .hash = mix(bus_hash_ram(&platform->bus), platform->device.answer_hash),
        .exit_status = platform->exit_status,
    };
    for (unsigned i = 0; i < platform->settings.cores; i++)
        add_core(&result, &platform->cores[i].cpu);
    return result;
}
