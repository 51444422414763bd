// designs DESIGN QUANTUM_NS: small SystemC designs, one for each way in which an interrupt can
// reach a decoupled CPU, or a CPU can take its quantum.
#include <list>
#include <set>
#include <systemc.h>
#include <tlm_utils/tlm_quantumkeeper.h>
#include <utility>

namespace
{
std::string design;

sc_time nanoseconds(double count)
{
    return {count, SC_NS};
}

unsigned stride_for_global_quantum()
{
    return static_cast<unsigned>(tlm::tlm_global_quantum::instance().get() / nanoseconds(100)) + 1;
}
} // namespace

struct Cpu : sc_module {
    sc_in<bool> irq{"irq"};
    sc_event kick; // unnamed
    sc_event alarm{"alarm"};
    sc_event timer{"timer"};
    sc_signal<bool> strobe{"strobe"};
    bool pending = false;

    SC_HAS_PROCESS(Cpu);
    explicit Cpu(const sc_module_name &name) : sc_module(name)
    {
        SC_THREAD(run);
        SC_METHOD(on_event);
        sensitive << kick << alarm << strobe;
        dont_initialize();
        SC_THREAD(relay);
        keeper.reset(); // during elaboration
    }

    virtual void interrupt();

private:
    tlm_utils::tlm_quantumkeeper keeper;
    sc_time local;
    bool level = false;
    uint64_t steps = 0;
    uint64_t answer_at = 0;
    const unsigned early_stride = stride_for_global_quantum();

    void on_event()
    {
        pending = true;
    }

    void relay()
    {
        sc_event late{"late"}; // made after elaboration
        for (;;) {
            wait(timer);
            late.notify();
            pending = true;
        }
    }

    void sleep()
    {
        if (design == "synced")
            keeper.sync();
        wait(irq.value_changed_event());
    }

    void book_time_only_to_synchronise()
    {
        keeper.set(local += nanoseconds(10));
        if (keeper.need_sync()) {
            local = SC_ZERO_TIME;
            keeper.sync();
        }
        keeper.set(SC_ZERO_TIME);
    }

    void execute()
    {
        if (pending || irq.read() != level)
            std::cout << name() << " interrupted at step " << steps << '\n';
        if (design == "answered" && irq.read() != level)
            answer_at = steps + (steps > 700000 && steps < 710000 ? 300 : 4500);
        if (answer_at && answer_at == steps)
            alarm.notify(SC_ZERO_TIME);
        pending = false;
        level = irq.read();
        if ((design == "asleep" || design == "synced") && steps % 9001 == 9000)
            sleep();
        const uint64_t phase = ++steps % 9001;
        if ((design == "kicking" || design == "lagging") && phase == 4321)
            alarm.notify();
        if (design == "careless" && phase == 4321)
            alarm.notify(nanoseconds(20005)); // without its local time
        if (design == "armed" && phase == 4321)
            timer.notify(nanoseconds(20005));
        if (design == "pulse" && (phase == 4321 || phase == 4325))
            strobe.write(phase == 4321);
        if (design == "cancel" && phase == 1000)
            alarm.notify(keeper.get_local_time() + nanoseconds(30005));
        if (design == "cancel" && phase == 4050)
            alarm.cancel(); // too late, by its local time
    }

    void run()
    {
        for (unsigned unchecked = 0;;) {
            execute();
            if (design == "direct") {
                local += nanoseconds(10);
                if (local >= tlm::tlm_global_quantum::instance().get())
                    wait(std::exchange(local, SC_ZERO_TIME));
                continue;
            }
            if (design == "lagging") {
                book_time_only_to_synchronise();
                continue;
            }
            const bool is_slow =
                design == "printing" && steps > 20000 && (steps + 1000) % 2000 < 20;
            keeper.inc(nanoseconds(is_slow ? 1000 : 10));
            const unsigned stride = design == "overshoot"
                                        ? (stride_for_global_quantum() > 1 ? 97 : 1)
                                    : design == "coarse" ? early_stride
                                                         : 1;
            if (++unchecked >= stride && keeper.need_sync())
                keeper.sync();
            unchecked = unchecked >= stride ? 0 : unchecked;
        }
    }
};

__attribute__((noinline)) void Cpu::interrupt()
{
    pending = true;
}

struct Cluster : sc_module {
    sc_in<bool> line{"line"};
    Cpu cpu{"cpu"};

    explicit Cluster(const sc_module_name &name) : sc_module(name)
    {
        cpu.irq(line);
    }
};

// Several of these wake in the same instant, and show in which order.
struct Metronome : sc_module {
    SC_HAS_PROCESS(Metronome);
    Metronome(const sc_module_name &name, double period_ns)
        : sc_module(name), period(nanoseconds(period_ns))
    {
        SC_THREAD(run);
    }

private:
    const sc_time period;
    sc_event beat{"beat"};

    void run()
    {
        for (;;) {
            wait(period);
            beat.notify();
            std::cout << name() << '\n';
        }
    }
};

struct Top : sc_module {
    sc_signal<bool> wire{"wire"};
    sc_event odd{"a\"b\\c&<d>#[0]"};
    sc_event request{"request"};
    Cluster cluster{"cluster"};
    std::list<Cluster> neighbours;
    std::list<Metronome> metronomes;

    SC_HAS_PROCESS(Top);
    explicit Top(const sc_module_name &name) : sc_module(name)
    {
        cluster.line(wire);
        for (int i = 0; design == "crowded" && i < 3; i++)
            neighbours.emplace_back(sc_gen_unique_name("neighbour")).line(wire);
        for (int i = 0; (design == "tied" || design == "crowded") && i < 5; i++)
            metronomes.emplace_back(sc_gen_unique_name("metronome"), 23450);
        SC_THREAD(stimulate);
        SC_THREAD(relay);
    }

    // An interrupt controller and a bridge, each with a short delay.
    void relay()
    {
        for (;;) {
            wait(request);
            wait(nanoseconds(2500));
            cluster.cpu.kick.notify(SC_ZERO_TIME);
        }
    }

    void stimulate()
    {
        Cpu *volatile const cpu = &cluster.cpu;
        const std::set<std::string> driven_by_cpu = {"careless", "cancel",  "armed",
                                                     "pulse",    "kicking", "lagging"};
        while (driven_by_cpu.count(design) == 0) {
            wait(nanoseconds(77770));
            odd.notify(nanoseconds(9000));
            if (design == "immediate")
                cpu->kick.notify();
            else if (design == "delta")
                cpu->kick.notify(SC_ZERO_TIME);
            else if (design == "timed")
                cpu->kick.notify(nanoseconds(12345));
            else if (design == "relayed")
                request.notify(nanoseconds(10));
            else if (design == "call")
                cpu->interrupt();
            else
                wire.write(!wire.read());
        }
    }
};

int sc_main(int argc, char **argv)
{
    if (argc < 3)
        return 2;
    design = argv[1];
    tlm::tlm_global_quantum::instance().set(nanoseconds(std::stod(argv[2])));
    const Top top("top");
    sc_start(nanoseconds(design == "answered" || design == "lagging" ? 7500000 : 800000));
    std::cerr << "global quantum " << tlm::tlm_global_quantum::instance().get() << '\n';
    return 0;
}
