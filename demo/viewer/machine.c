#include "viewer/machine.h"

#include "firmware/jpeg_map.h"
#include "platform/loader.h"

#include <err.h>
#include <errno.h>
#include <string.h>

#define PAGE 4096U
#define MEMORY_LATENCY_NS 20

static size_t whole_pages(size_t size)
{
    return (size + PAGE - 1) / PAGE * PAGE;
}

/* Returns the size of memory that it takes, and fills `ram` if there is any. */
static size_t lay_out(const struct machine_settings *settings, uint8_t *ram)
{
    const struct pictures *const files = &settings->files;
    struct viewer_orders *const orders = ram ? (void *)(ram + (ORDERS_ADDRESS - RAM_BASE)) : NULL;
    size_t end = ORDERS_ADDRESS - RAM_BASE +
                 whole_pages(sizeof *orders + files->count * sizeof orders->files[0]) + PAGE;
    uint32_t buffer_size = JPEG_TILE_BYTES;
    for (size_t i = 0; i < files->count; i++) {
        const struct picture *const file = &files->files[i];
        if (orders)
            orders->files[i] =
                (struct viewer_file){.address = (uint32_t)(RAM_BASE + end), file->size};
        if (orders && file->bytes)
            memcpy(ram + end, file->bytes, file->size);
        end += file->bytes ? whole_pages(file->size) : 0;
        if (file->tiles * JPEG_TILE_BYTES > buffer_size)
            buffer_size = file->tiles * JPEG_TILE_BYTES;
    }
    const size_t stride = whole_pages(buffer_size) + PAGE;
    if (orders)
        *orders = (struct viewer_orders){
            settings->pictures ? settings->pictures : (uint32_t)files->count,
            settings->filtered_percent,
            {(uint32_t)(RAM_BASE + end + PAGE), (uint32_t)(RAM_BASE + end + PAGE + stride)},
            buffer_size,
            (uint32_t)files->count};
    return end + 2 * stride;
}

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    const struct bus *const bus = &((const struct machine *)context)->bus;
    const uint64_t offset = address - RAM_BASE;
    if (offset >= bus->ram_size || size > bus->ram_size - offset)
        return -EFAULT;
    memcpy(is_write ? bus->ram + offset : data, is_write ? data : bus->ram + offset, size);
    return 0;
}

static void interrupt(void *context, struct specfork_port *port, int level, uint64_t when)
{
    struct machine *const machine = context;
    struct cpu *const cpu = &machine->cpu;
    (void)port;
    cpu->mip = level ? 1U << IRQ_EXTERNAL : 0;
    if (!level)
        return;
    const uint64_t last_began =
        cpu->time <= machine->access_ended ? machine->access_began : cpu->time - CPU_INSTRUCTION_NS;
    lateness_note(&machine->lateness, last_began + CPU_INSTRUCTION_NS, when);
}

/* A write is posted. A read waits for its answer to come back over the link. */
static bool access_decoder(void *owner, struct transaction *transaction)
{
    struct machine *const machine = owner;
    uint64_t value = transaction->value;
    transaction->delay = transaction->is_write ? 0 : 2 * machine->settings.link_latency;
    machine->access_began = transaction->time;
    machine->access_ended = transaction->time + transaction->delay + CPU_INSTRUCTION_NS;
    const int error =
        specfork_accel_access(machine->decoder->port, transaction->time, transaction->address,
                              sizeof transaction->value, &value, transaction->is_write);
    transaction->value = (uint32_t)value;
    return error == 0;
}

static bool halt(void *owner, struct transaction *transaction)
{
    ((struct machine *)owner)->cpu.state = CPU_HALTED;
    return transaction->address == SYSTEM_EXIT;
}

static const struct jpeg_decoder *attach_decoder(struct machine *machine)
{
    const struct machine_settings *const settings = &machine->settings;
    const struct specfork_accel_options options = {
        sizeof options, settings->sync, settings->interval,  transfer,
        interrupt,      machine,        .has_one_cpu = true, .reports_touches = true};
    machine->accel = specfork_accel_create(&options);
    const struct specfork_level_options memory = {sizeof memory, "memory",
                                                  .latency = MEMORY_LATENCY_NS};
    const struct specfork_level_options link = {sizeof link,
                                                "link",
                                                specfork_accel_add_level(machine->accel, &memory),
                                                settings->link_latency,
                                                settings->link_latency,
                                                .open_requests = settings->open_requests};
    return jpeg_decoder_attach(machine->accel, DECODER_CYCLE_NS,
                               specfork_accel_add_level(machine->accel, &link));
}

bool machine_init(struct machine *machine, const struct machine_settings *settings)
{
    struct bus *const bus = &machine->bus;
    *machine = (struct machine){.cpu = {.bus = bus}, .settings = *settings};
    if (!bus_init(bus, (uint32_t)lay_out(settings, NULL))) {
        warn("cannot allocate %u KiB for the platform; give fewer images", bus->ram_size / 1024);
        return false;
    }
    if (!load_firmware(NULL, VIEWER_FIRMWARE, bus, &machine->cpu.pc))
        return false;
    (void)lay_out(settings, bus->ram);
    machine->orders = (const void *)(bus->ram + (ORDERS_ADDRESS - RAM_BASE));
    bus_attach(bus, (struct target){JPEG_BASE, access_decoder, machine});
    bus_attach(bus, (struct target){SYSTEM_BASE, halt, machine});
    machine->decoder = attach_decoder(machine);
    if (strcmp(settings->sync, "exact") == 0)
        machine->cpu.accel = machine->accel;
    return machine->decoder;
}

bool machine_run(struct machine *machine)
{
    struct cpu *const cpu = &machine->cpu;
    while (cpu->state == CPU_RUNNING) {
        const uint64_t granted =
            specfork_accel_quantum(machine->accel, cpu->time, machine->settings.quantum);
        if (granted == 0)
            return false;
        cpu_run(cpu, cpu->time + granted);
    }
    return specfork_accel_finish(machine->accel, cpu->time) == 0;
}

uint64_t machine_hash(const struct machine *machine)
{
    return cpu_hash(&machine->cpu, bus_hash_ram(&machine->bus));
}
