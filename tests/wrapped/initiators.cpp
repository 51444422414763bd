// initiators HABIT QUANTUM_NS: two CPUs with a timer interrupt, of which the second has a habit
// that can make the result differ from the one at a quantum of 0.
#include <memory>
#include <systemc.h>
#include <tlm_utils/tlm_quantumkeeper.h>

namespace
{
std::string chosen;
double quantum_ns;
uint64_t mailbox;
bool is_ready;

sc_time nanoseconds(double count)
{
    return {count, SC_NS};
}

struct OwnKeeper : tlm_utils::tlm_quantumkeeper {
    sc_time compute_local_quantum() override
    {
        return nanoseconds(quantum_ns / 2);
    }
};

struct LoneKeeper : tlm_utils::tlm_quantumkeeper {
    void reset() override
    {
        m_local_time = SC_ZERO_TIME;
        m_next_sync_point = sc_time_stamp() + nanoseconds(quantum_ns / 2);
    }
};

std::unique_ptr<tlm_utils::tlm_quantumkeeper> make_keeper(const std::string &habit)
{
    if (habit == "own")
        return std::make_unique<OwnKeeper>();
    if (habit == "lone")
        return std::make_unique<LoneKeeper>();
    return std::make_unique<tlm_utils::tlm_quantumkeeper>();
}
} // namespace

struct Cpu : sc_module {
    sc_in<bool> irq{"irq"};
    sc_in<bool> wake{"wake"};

    SC_HAS_PROCESS(Cpu);
    Cpu(const sc_module_name &name, std::string own_habit, double cycle_ns)
        : sc_module(name), habit(std::move(own_habit)), cycle(nanoseconds(cycle_ns))
    {
        SC_THREAD(run);
    }

private:
    const std::string habit;
    const sc_time cycle;
    const sc_time cached = tlm_utils::tlm_quantumkeeper::get_global_quantum();
    const std::unique_ptr<tlm_utils::tlm_quantumkeeper> keeper = make_keeper(habit);
    uint64_t steps = 0;
    bool has_spoken = false;

    void say_once(bool condition, const char *what)
    {
        if (condition && !has_spoken)
            std::cout << name() << ' ' << what << " at step " << steps << '\n';
        has_spoken = has_spoken || condition;
    }

    void execute()
    {
        steps++;
        if (habit.empty() && steps == 4555)
            mailbox = steps;
        if (habit == "mailbox")
            say_once(mailbox != 0, "has mail");
        else if (habit == "flag")
            say_once(is_ready, "is ready");
        else if (habit == "wake")
            say_once(wake.read(), "is woken");
        else if (!habit.empty())
            say_once(irq.read(), "is interrupted");
        keeper->inc(cycle);
    }

    void run()
    {
        keeper->reset();
        for (;;) {
            const auto cycles = static_cast<uint64_t>(
                habit == "floor"
                    ? tlm::tlm_global_quantum::instance().compute_local_quantum() / cycle
                    : 1);
            for (uint64_t i = 0; i < cycles; i++)
                execute();
            if (habit == "cached" ? keeper->get_local_time() >= cached
                                  : habit == "floor" || keeper->need_sync())
                keeper->sync();
        }
    }
};

struct Top : sc_module {
    sc_signal<bool> line{"line"};
    sc_signal<bool> bell{"bell"};
    Cpu first{"first", "", 10};
    // The slow one is like a DMA, each of whose transfers takes over half a quantum.
    Cpu second{"second", chosen, chosen == "slow" ? 6100.0 : chosen == "floor" ? 10 : 13};

    SC_HAS_PROCESS(Top);
    explicit Top(const sc_module_name &name) : sc_module(name)
    {
        for (Cpu *const cpu : {&first, &second}) {
            cpu->irq(line);
            cpu->wake(bell);
        }
        SC_THREAD(timer);
        SC_THREAD(receiver);
    }

    void timer()
    {
        wait(nanoseconds(123457));
        line.write(true);
    }

    void receiver()
    {
        wait(nanoseconds(72345));
        is_ready = true;
        if (chosen == "wake")
            bell.write(true);
    }
};

int sc_main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    chosen = argv[1];
    quantum_ns = std::stod(argv[2]);
    tlm::tlm_global_quantum::instance().set(nanoseconds(quantum_ns));
    const Top top("top");
    sc_start(nanoseconds(200000));
    return 0;
}
