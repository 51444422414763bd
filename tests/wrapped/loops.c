/* loops NAME QUANTUM: main loops as simulators in C have them. At a quantum of 1, each is coupled.
 */
#include "loop_machine.h"

#include <stdlib.h>
#include <string.h>

static struct loop {
    const char *name;
    int (*run)(uint64_t quantum);
    const struct loop *next;
} const *loops;

#define LOOP(name)                                                                                 \
    HOOKED static int name(uint64_t quantum);                                                      \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        static struct loop loop;                                                                   \
        loop = (struct loop){#name, name, loops};                                                  \
        loops = &loop;                                                                             \
    }                                                                                              \
    static int name(uint64_t quantum)

HOOKED uint64_t run(struct cpu *core, uint64_t cycles)
{
    run_exactly(core, cycles);
    return cycles;
}

HOOKED void run_void(uint64_t cycles)
{
    run_exactly(cpu, cycles);
}

HOOKED int run_coarse(int cycles)
{
    return run_at_least(cpu, cycles);
}

HOOKED int run_core_coarsely(struct cpu *core, int cycles)
{
    core->hash += (uint64_t)(core != cpus && core->cycles == 0);
    return run_at_least(core, cycles);
}

HOOKED void step(uint64_t cycles)
{
    run_exactly(cpu, cycles);
    poll_timer(cpu->cycles);
}

/* Events that show only in a later call. */

HOOKED void step_polling(uint64_t cycles)
{
    poll_timer(cpu->cycles);
    run_exactly(cpu, cycles);
}

LOOP(poll_first)
{
    while (cpu->cycles < END)
        step_polling(quantum);
    return 0;
}

LOOP(poll_first_overshoot)
{
    for (uint64_t now = 0; now < END;) {
        poll_timer(now);
        now += (uint64_t)run_coarse((int)quantum);
    }
    return 0;
}

HOOKED void step_latched(uint64_t cycles)
{
    static unsigned latches;
    if (latches & 4)
        raise_irq(cpu);
    run_exactly(cpu, cycles);
    latches = (latches << 1 | is_due(cpu->cycles)) & 7;
}

LOOP(latched)
{
    while (cpu->cycles < END)
        step_latched(quantum);
    return 0;
}

/* A round timer fires at the seams of the quanta, and that is no fault. */
LOOP(round_timer)
{
    for (due = 50000; cpu->cycles < END;) {
        run_void(quantum);
        if (cpu->cycles >= due) {
            raise_irq(cpu);
            due += 50000;
        }
    }
    return 0;
}

/* Several CPUs. */

LOOP(second_follows)
{
    for (uint64_t now = 0; now < END;) {
        const uint64_t ran = run(&cpus[0], quantum);
        run(&cpus[1], ran);
        if (is_due(now += ran))
            raise_irq(&cpus[1]);
    }
    return 0;
}

LOOP(each_its_quantum)
{
    while (cpu->cycles < END) {
        for (size_t i = 0; i < 2; i++)
            run(&cpus[i], quantum * (i + 1));
        if (is_due(cpu->cycles))
            raise_irq(&cpus[1]);
    }
    return 0;
}

struct cpu *current;

HOOKED void run_current(uint64_t cycles)
{
    run_exactly(current, cycles);
}

LOOP(switched_context)
{
    while (cpu->cycles < END) {
        for (current = cpus; current < cpus + 2; current++)
            run_current(quantum);
        if (is_due(cpu->cycles))
            raise_irq(&cpus[1]);
    }
    return 0;
}

LOOP(same_length)
{
    for (uint64_t now = 0; now < END - 377;) {
        const uint64_t length = least(quantum, END - 377 - now);
        run(&cpus[0], length);
        run(&cpus[1], length);
        if (is_due(now += length))
            raise_irq(&cpus[1]);
    }
    return 0;
}

LOOP(second_joins)
{
    for (uint64_t now = 0; now < END;) {
        const uint64_t ran = run(&cpus[0], quantum);
        if (due > FIRST_DUE + PERIOD)
            run(&cpus[1], ran);
        if (is_due(now += ran))
            raise_irq(&cpus[due > FIRST_DUE + 2 * PERIOD]);
    }
    return 0;
}

LOOP(laggard_runs)
{
    while (least(cpus[0].cycles, cpus[1].cycles) < END) {
        run_core_coarsely(&cpus[cpus[1].cycles < cpus[0].cycles], (int)quantum);
        poll_timer(least(cpus[0].cycles, cpus[1].cycles));
    }
    return 0;
}

/* Results. */

HOOKED int step_or_stop(uint64_t cycles)
{
    while (cycles--) {
        run_exactly(cpu, 1);
        if (cpu->cycles == FIRST_DUE + 100)
            return 3;
    }
    poll_timer(cpu->cycles);
    return 0;
}

LOOP(stop_code)
{
    for (int i = 0, code; i < 100000; i++) {
        if ((code = step_or_stop(quantum)))
            return code;
    }
    return 0;
}

LOOP(goes_on_after_code)
{
    for (int i = 0; i < 100000 && cpu->cycles < END; i++) {
        if (step_or_stop(quantum))
            puts("a request was served");
    }
    return 0;
}

bool is_halted;

HOOKED void step_or_halt(uint64_t cycles)
{
    while (cycles-- && !is_halted) {
        run_exactly(cpu, 1);
        is_halted = cpu->cycles == END - 377;
    }
    poll_timer(cpu->cycles);
    cpus[1].cycles += is_halted;
}

LOOP(stop_flag)
{
    for (uint64_t calls = END / quantum; calls != 0 && !is_halted; calls--)
        step_or_halt(quantum);
    return 0;
}

HOOKED uint64_t step_and_count(uint64_t cycles)
{
    uint64_t busy = 0;
    while (cycles--) {
        busy += cpu->cycles % 50000 < 49000;
        run_exactly(cpu, 1);
    }
    poll_timer(cpu->cycles);
    return busy;
}

LOOP(sums_busy_cycles)
{
    uint64_t busy = 0;
    for (uint64_t calls = END / quantum; calls != 0; calls--)
        busy += step_and_count(quantum);
    printf("%" PRIu64 " were busy\n", busy);
    return 0;
}

HOOKED int run_and_leave(int cycles)
{
    return cycles - run_at_least(cpu, cycles);
}

LOOP(what_is_left)
{
    for (uint64_t now = 0; now < END;) {
        now += quantum - (uint64_t)run_and_leave((int)quantum);
        poll_timer(now);
    }
    return 0;
}

/* It works for 40000 cycles after each interrupt. */
INLINE bool sleeps(void)
{
    static uint64_t awake_until = 40000;
    awake_until = cpu->irq.pending ? cpu->cycles + 40000 : awake_until;
    return cpu->cycles >= awake_until;
}

HOOKED int run_or_sleep(uint64_t cycles)
{
    while (cycles--) {
        if (sleeps())
            return 1;
        run_exactly(cpu, 1);
    }
    return 0;
}

HOOKED uint64_t run_until_sleep(uint64_t cycles)
{
    uint64_t ran = 0;
    for (; ran < cycles && !sleeps(); ran++)
        run_exactly(cpu, 1);
    return ran;
}

LOOP(sleeps_by_a_code)
{
    while (cpu->cycles < END) {
        if (run_or_sleep(quantum))
            cpu->cycles += quantum;
        poll_timer(cpu->cycles);
    }
    return 0;
}

LOOP(sleeps_by_running_for_0)
{
    while (cpu->cycles < END) {
        if (run_until_sleep(quantum) == 0)
            cpu->cycles += quantum;
        poll_timer(cpu->cycles);
    }
    return 0;
}

LOOP(sleeps_for_a_constant)
{
    while (cpu->cycles < END) {
        if (run_or_sleep(1000))
            cpu->cycles += 1000;
        poll_timer(cpu->cycles);
    }
    return quantum == 0;
}

uint64_t setting;

LOOP(leaves_out_the_call)
{
    for (setting = quantum; cpu->cycles < END;) {
        if (sleeps())
            cpu->cycles += setting;
        else
            run_until_sleep(setting);
        poll_timer(cpu->cycles);
    }
    return 0;
}

LOOP(jumps_to_the_deadline)
{
    while (cpu->cycles < END) {
        run_until_sleep(quantum);
        if (sleeps())
            cpu->cycles = due + 1;
        poll_timer(cpu->cycles);
    }
    return 0;
}

/* Callers that keep their own time. */

LOOP(adds_after)
{
    for (uint64_t now = 0; now < END; now += quantum) {
        poll_timer(now);
        run(cpu, quantum);
    }
    return 0;
}

LOOP(adds_before)
{
    for (uint64_t now = 0; now < END;) {
        now += quantum;
        run_void(quantum);
        poll_timer(now);
    }
    return 0;
}

/* As compilers like to order it. */
LOOP(adds_a_capped_length_before)
{
    for (uint64_t now = 0, device = 0; now < END - 377;) {
        const uint64_t length = least(quantum, END - 377 - now);
        now += length;
        run_void(length);
        for (uint64_t i = 0; i < length; i++)
            poll_timer(++device);
    }
    return 0;
}

LOOP(devices_first)
{
    for (uint64_t now = 0; now < END;) {
        poll_timer(now += quantum);
        run_void(quantum);
    }
    return 0;
}

/* It fires within the rehearsal. */
HOOKED void count_down(uint64_t cycles)
{
    static int64_t left = 2503;
    if ((left -= (int64_t)cycles) <= 0) {
        left += PERIOD;
        raise_irq(cpu);
    }
}

LOOP(early_countdown)
{
    while (cpu->cycles < END) {
        run_void(quantum);
        count_down(quantum);
    }
    return 0;
}

HOOKED void count_and_reset(uint64_t cycles)
{
    static uint64_t count;
    if ((count += cycles) >= 30011) {
        count = 0;
        raise_irq(cpu);
    }
}

LOOP(period_below_quantum)
{
    while (cpu->cycles < UINT64_C(3) * END) {
        run_void(quantum);
        count_and_reset(quantum);
    }
    return 0;
}

HOOKED void step_with_a_fast_timer(uint64_t cycles)
{
    run_exactly(cpu, cycles);
    if (cpu->cycles > due) {
        due += 397;
        raise_irq(cpu);
    }
}

LOOP(timer_falls_behind)
{
    for (due = 397; cpu->cycles < END / 10;)
        step_with_a_fast_timer(quantum);
    return 0;
}

LOOP(carries_a_debt)
{
    for (int64_t now = 0, debt = 0; now < END;) {
        debt = (int64_t)quantum + debt < END - now ? (int64_t)quantum + debt : END - now;
        const int ran = debt > 0 ? run_coarse((int)debt) : 0;
        debt -= ran;
        poll_timer((uint64_t)(now += ran));
    }
    return 0;
}

LOOP(counts_down_before)
{
    for (int64_t left = END, timer = FIRST_DUE; left > 0;) {
        const int64_t length = (int64_t)least(quantum, (uint64_t)left);
        timer -= length;
        run_void((uint64_t)length);
        left -= length;
        if (timer <= 0) {
            timer += PERIOD;
            raise_irq(cpu);
        }
    }
    return 0;
}

/* `elapsed` equals the length, but is that of the call before. */
LOOP(keeps_the_last_length)
{
    for (uint64_t now = 0, last = 0; now < END;) {
        const uint64_t elapsed = cpu->cycles - last;
        poll_timer(last + elapsed);
        const uint64_t length = least(quantum, END - now);
        run_void(length);
        now += length;
        last += elapsed;
    }
    return 0;
}

/* As a compiler may peel off the first turn. */
LOOP(first_turn_apart)
{
    volatile uint64_t now = quantum;
    run_void(quantum);
    while (now < END) {
        poll_timer(now);
        run_void(quantum);
        now += quantum;
    }
    return 0;
}

LOOP(starts_with_a_constant)
{
    run_coarse(777);
    for (uint64_t now = 0; now < END;)
        poll_timer(now += (uint64_t)run_coarse((int)quantum));
    return 0;
}

LOOP(device_starts_later)
{
    while (cpu->cycles < END) {
        run(cpu, quantum);
        if (due > FIRST_DUE)
            setting++;
        if (is_due(cpu->cycles) || setting == 100000)
            raise_irq(cpu);
    }
    return 0;
}

LOOP(ends_within_a_quantum)
{
    for (uint64_t now = 0; now < END - 377; now += quantum)
        step(quantum);
    return 0;
}

LOOP(counts_calls)
{
    for (uint64_t calls = END / quantum; calls != 0; calls--) {
        run(cpu, quantum);
        poll_timer(cpu->cycles);
    }
    return 0;
}

LOOP(counts_whole_steps)
{
    for (uint64_t calls = END / quantum; calls != 0; calls--)
        step(quantum);
    return 0;
}

uint64_t slices;

LOOP(keeps_statistics)
{
    for (; cpu->cycles < END; slices++) {
        run(cpu, quantum);
        poll_timer(cpu->cycles);
    }
    return 0;
}

/* Each phase has its own loop, and the second cannot be given less. */
LOOP(two_phases)
{
    while (cpu->cycles < END / 2)
        step(quantum);
    step(777);
    return counts_whole_steps(quantum) + (int)cpus[1].hash;
}

LOOP(boots_in_a_few_calls)
{
    for (int i = 0; i < 10; i++)
        step(1000);
    return ends_within_a_quantum(quantum);
}

/* Arguments. */

struct settings {
    int quantum, cores;
};

HOOKED void step_int(int cycles)
{
    run_exactly(cpu, (unsigned)cycles);
    poll_timer(cpu->cycles);
}

HOOKED void frame(struct settings settings)
{
    step_int(settings.quantum);
}

LOOP(int_argument)
{
    while (cpu->cycles < END)
        frame((struct settings){(int)quantum, 4});
    return 0;
}

HOOKED void step_elapsed(uint32_t elapsed, uint64_t cycles)
{
    static uint64_t timer;
    poll_timer(timer += elapsed);
    run_exactly(cpu, cycles);
}

LOOP(elapsed_argument)
{
    for (uint64_t calls = END / quantum, last = 0; calls != 0; calls--) {
        const uint64_t elapsed = cpu->cycles - last;
        last = cpu->cycles;
        step_elapsed((uint32_t)elapsed, quantum);
    }
    return 0;
}

HOOKED void step_from(uint64_t now, uint64_t cycles)
{
    poll_timer(now);
    run_exactly(cpu, cycles);
}

LOOP(time_argument)
{
    for (uint64_t calls = END / quantum; calls != 0; calls--)
        step_from(cpu->cycles, quantum);
    return 0;
}

HOOKED void run_until(struct cpu *core, uint64_t end)
{
    run_exactly(core, end - core->cycles);
}

LOOP(absolute_end)
{
    cpu->cycles = 5000000000;
    for (due += cpu->cycles; cpu->cycles < 5000000000 + END;) {
        run_until(cpu, cpu->cycles + quantum);
        poll_timer(cpu->cycles);
    }
    return 0;
}

LOOP(callers_end)
{
    for (uint64_t now = 0; now < END;) {
        run_until(cpu, now += quantum);
        poll_timer(now);
    }
    return 0;
}

HOOKED uint64_t next_quantum(void)
{
    return setting;
}

HOOKED void raise_at(uint64_t when)
{
    cpu->irq.pending = when > 0;
}

/* The quanta add up to more than the simulator's time. */
LOOP(returns_early)
{
    for (setting = quantum; cpu->cycles < END;) {
        run(cpu, least(next_quantum(), 5003 - cpu->cycles % 5003));
        if (is_due(cpu->cycles))
            raise_at(due - PERIOD);
    }
    return 0;
}

int budget;

HOOKED void run_budget(void)
{
    (void)run_at_least(cpu, budget);
}

LOOP(variable_quantum)
{
    for (budget = (int)quantum; cpu->cycles < END;) {
        run_budget();
        poll_timer(cpu->cycles);
    }
    return 0;
}

HOOKED void set_timer(uint64_t cycles)
{
    due += cycles;
}

/* Only the timer's function gets a length. */
LOOP(sets_a_timer)
{
    for (budget = (int)quantum; cpu->cycles < END;) {
        run_budget();
        if (cpu->cycles > due) {
            raise_irq(cpu);
            set_timer(5000);
        }
    }
    return 0;
}

/* What no short call can couple. */

uint64_t round_length;

HOOKED void step_in_rounds(uint64_t cycles)
{
    run_exactly(cpu, cycles);
    if (cpu->cycles % round_length == 0)
        poll_timer(*(volatile uint64_t *)&cpu->cycles);
}

LOOP(inner_round)
{
    for (round_length = quantum; cpu->cycles < END;)
        step_in_rounds(quantum);
    return 0;
}

LOOP(callers_round)
{
    while (cpu->cycles < END) {
        for (int left = (int)quantum; left > 0;)
            left -= run_coarse(left);
        poll_timer(cpu->cycles);
    }
    return 0;
}

uint64_t timer_calls;

HOOKED void step_by_calls(uint64_t cycles)
{
    poll_timer(++timer_calls);
    run_exactly(cpu, cycles);
}

LOOP(timer_counts_calls)
{
    while (cpu->cycles < END)
        step_by_calls(quantum);
    return 0;
}

/* Conditions. */

HOOKED void set_line(int line, int level)
{
    cpus[line].irq.pending |= (unsigned)level & 1;
}

LOOP(levels)
{
    while (cpu->cycles < END) {
        run(cpu, quantum);
        set_line(0, is_due(cpu->cycles));
        set_line(1, 1);
    }
    return 0;
}

LOOP(plain_store)
{
    while (cpu->cycles < END) {
        run(cpu, quantum);
        cpu->irq.pending |= is_due(cpu->cycles);
    }
    return 0;
}

/* It looks at its interrupt only between calls, and has it masked for 500 of each 1024 cycles. */
HOOKED void run_masked(struct cpu *core, uint64_t cycles)
{
    if (core->cycles % 1024 >= 500)
        take_irq(core);
    for (uint64_t i = 0; i < cycles; i++)
        execute(core, 1);
}

LOOP(masked)
{
    while (cpu->cycles < END) {
        run_masked(cpu, quantum);
        poll_timer(cpu->cycles);
    }
    return 0;
}

int main(int argc, char **argv)
{
    for (const struct loop *loop = loops; argc == 3 && loop; loop = loop->next) {
        if (strcmp(argv[1], loop->name) != 0)
            continue;
        const int status = loop->run(strtoull(argv[2], NULL, 10));
        printf("end at %" PRIu64 " and %" PRIu64 "\n", cpus[0].cycles, cpus[1].cycles);
        return status;
    }
    return 2;
}
