#include "platform/core.h"

static void resume(void *owner)
{
    struct core *const core = owner;
    struct cpu *const cpu = &core->cpu;
    if (cpu->state == CPU_HALTED) {
        core->kernel->stopped = true; /* only now, so that the devices have caught up */
        return;
    }
    cpu_run(cpu, cpu->time + keeper_next_quantum(core->keeper, cpu->mhartid));
    if (cpu->state == CPU_HALTED && core->keeper->cores > 1)
        keeper_report(core->keeper, cpu->time); /* the other cores must stop there too */
    if (cpu->state != CPU_WAITING)
        kernel_schedule(core->kernel, &core->resume, cpu->time);
}

void core_init(struct core *core, struct kernel *kernel, const struct keeper *keeper,
               const struct bus *bus, struct lateness *lateness)
{
    *core = (struct core){
        .cpu = {.bus = bus},
        .kernel = kernel,
        .keeper = keeper,
        .resume = kernel_new_event(kernel, resume, core, IS_A_CORE),
        .lateness = lateness,
    };
    kernel_schedule(kernel, &core->resume, 0);
}

static void measure_lateness(const struct core *core, unsigned line)
{
    struct lateness *const lateness = core->lateness;
    const uint64_t now = core->kernel->now;
    const uint64_t ahead = core->cpu.time > now ? core->cpu.time - now : 0;
    const uint64_t latency = ahead - ahead % CPU_INSTRUCTION_NS;
    lateness->interrupts++;
    lateness->late += latency > 0;
    lateness->late_from_cores += latency > 0 && line == IRQ_SOFTWARE;
    lateness->total_latency += latency;
    if (latency > lateness->worst_latency)
        lateness->worst_latency = latency;
}

void core_raise(struct core *core, unsigned line)
{
    struct cpu *const cpu = &core->cpu;
    keeper_report(core->keeper, core->kernel->now);
    measure_lateness(core, line);
    cpu->mip |= 1U << line;
    if (cpu->state == CPU_WAITING && (cpu->mip & cpu->mie)) {
        cpu->state = CPU_RUNNING;
        if (cpu->time < core->kernel->now)
            cpu->time = core->kernel->now;
        kernel_schedule(core->kernel, &core->resume, cpu->time);
    }
}

void core_lower(struct core *core, unsigned line)
{
    core->cpu.mip &= ~(1U << line);
}
