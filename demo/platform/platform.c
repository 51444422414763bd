#include "platform/platform.h"

#include "platform/loader.h"
#include "platform/mix.h"

#include <err.h>
#include <stdio.h>

#define TRAP_STATUS 1

static bool system_transport(void *owner, struct transaction *transaction)
{
    struct platform *const platform = owner;
    if (transaction->is_write && transaction->address == SYSTEM_CONSOLE) {
        (void)putchar((unsigned char)transaction->value);
    } else if (transaction->is_write && transaction->address == SYSTEM_EXIT) {
        platform->exit_status = (int)(transaction->value & 0xff);
        platform->core.cpu.state = CPU_HALTED;
    } else if (!transaction->is_write && transaction->address == SYSTEM_WORK_SIZE) {
        transaction->value = platform->settings.work_size;
    } else {
        return false;
    }
    return true;
}

bool platform_init(struct platform *platform, const struct platform_settings *settings)
{
    *platform = (struct platform){
        .settings = *settings,
        .keeper = {&platform->kernel, settings->quantum, settings->duration,
                   settings->uses_specfork},
    };
    struct bus *const bus = &platform->bus;
    if (!bus_init(bus, settings->ram_size)) {
        warn("cannot allocate %u KiB for the platform; lower --ram", settings->ram_size / 1024);
        return false;
    }
    bus_attach(bus, (struct target){SYSTEM_BASE, system_transport, platform});
    device_init(&platform->device, &platform->kernel, bus, &platform->core, settings->arrivals);
    core_init(&platform->core, &platform->kernel, &platform->keeper, bus, &platform->lateness);
    return load_firmware(settings->firmware, bus, &platform->core.cpu.pc);
}

static uint64_t hash_state(const struct platform *platform)
{
    const struct cpu *const cpu = &platform->core.cpu;
    uint64_t hash = mix(bus_hash_ram(&platform->bus), platform->device.answer_hash);
    for (size_t i = 0; i < sizeof cpu->x / sizeof cpu->x[0]; i++)
        hash = mix(hash, cpu->x[i]);
    return mix(mix(hash, cpu->pc), cpu->interrupted_pc_hash);
}

struct platform_result platform_run(struct platform *platform)
{
    const struct cpu *const cpu = &platform->core.cpu;
    kernel_run(&platform->kernel, platform->settings.duration);
    if (cpu->trapped_without_handler) {
        warnx("the firmware trapped at 0x%08x with mcause 0x%x and mtval 0x%08x, and has no "
              "handler; set mtvec",
              cpu->mepc, cpu->mcause, cpu->mtval);
        platform->exit_status = TRAP_STATUS;
    }
    return (struct platform_result){
        .simulated = cpu->state == CPU_HALTED ? cpu->time : platform->settings.duration,
        .instructions = cpu->instructions,
        .lateness = platform->lateness,
        .hash = hash_state(platform),
        .exit_status = platform->exit_status,
    };
}
