#include "platform/core.h"

#include <specfork-pool.h>

static void end_quantum(struct core *core)
{
    const struct cpu *const cpu = &core->cpu;
    if (cpu->state == CPU_HALTED && core->keeper->cores > 1)
        keeper_report(core->keeper, cpu->time); /* the other cores must stop there too */
    if (cpu->state != CPU_WAITING)
        kernel_schedule(core->kernel, &core->resume, cpu->time);
}

static void run_if_due(void *cores, size_t number, uint64_t now, uint64_t length)
{
    struct core *const core = (struct core *)cores + number;
    if (core->is_due)
        cpu_run(&core->cpu, now + length);
}

bool cores_start_pool(struct core *cores, unsigned count, unsigned threads)
{
    const struct specfork_pool_options options = {sizeof options, count, threads, run_if_due,
                                                  cores};
    return specfork_pool_start(&options) == 0;
}

/* A core that has slept may be a few nanoseconds out of step, and still joins the others. */
static void run_together(struct core *first, uint64_t length)
{
    struct core *const cores = first - first->cpu.mhartid;
    struct core *const end = cores + first->keeper->cores;
    const uint64_t now = first->kernel->now;
    for (struct core *core = cores; core < end; core++) {
        core->is_due = core == first || (core->resume.queued && core->resume.time < now + length &&
                                         core->cpu.state == CPU_RUNNING);
        if (core->is_due)
            kernel_cancel(core->kernel, &core->resume);
    }
    specfork_pool_run(now, length);
    for (struct core *core = cores; core < end; core++) {
        if (core->is_due)
            end_quantum(core);
    }
}

static void resume(void *owner)
{
    struct core *const core = owner;
    struct cpu *const cpu = &core->cpu;
    if (cpu->state == CPU_HALTED) {
        core->kernel->stopped = true; /* only now, so that the devices have caught up */
        return;
    }
    const uint64_t length = keeper_next_quantum(core->keeper, cpu->mhartid);
    if (length > 1 && core->keeper->has_pool) {
        run_together(core, length);
        return;
    }
    cpu_run(cpu, cpu->time + length);
    end_quantum(core);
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

bool lateness_note(struct lateness *lateness, uint64_t cpu_time, uint64_t when)
{
    const uint64_t ahead = cpu_time > when ? cpu_time - when : 0;
    const uint64_t latency = ahead - ahead % CPU_INSTRUCTION_NS;
    lateness->interrupts++;
    lateness->late += latency > 0;
    lateness->total_latency += latency;
    if (latency > lateness->worst_latency)
        lateness->worst_latency = latency;
    return latency > 0;
}

void core_raise(struct core *core, unsigned line)
{
    struct cpu *const cpu = &core->cpu;
    keeper_report(core->keeper, core->kernel->now);
    if (lateness_note(core->lateness, cpu->time, core->kernel->now) && line == IRQ_SOFTWARE)
        core->lateness->late_from_cores++;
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
