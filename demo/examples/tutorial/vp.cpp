// The platform of docs/tutorial.md: a decoupled CPU and a timer. It knows nothing of specfork.
//   vp QUANTUM_IN_NS [--led]
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <systemc>
#include <tlm_utils/tlm_quantumkeeper.h>

using namespace sc_core;

struct Cpu : sc_module {
    sc_in<bool> irq{"irq"};

    SC_CTOR(Cpu)
    {
        SC_THREAD(run);
    }

    void run()
    {
        const sc_time cycle(10, SC_NS);
        tlm_utils::tlm_quantumkeeper keeper;
        keeper.reset();
        bool level = false;
        for (uint64_t instruction = 0;; instruction++) {
            if (irq.read() != level) {
                level = !level;
                std::printf("interrupt at instruction %" PRIu64 "\n", instruction);
            }
            keeper.inc(cycle);
            if (keeper.need_sync())
                keeper.sync();
        }
    }
};

// Toggles its output at a fixed period.
struct Timer : sc_module {
    sc_out<bool> line{"line"};

    SC_HAS_PROCESS(Timer);
    Timer(const sc_module_name &name, const sc_time &period) : sc_module(name), period(period)
    {
        SC_THREAD(run);
    }

    void run()
    {
        for (;;) {
            wait(period);
            line.write(!line.read());
        }
    }

    const sc_time period;
};

int sc_main(int argc, char **argv)
{
    if (argc < 2) {
        (void)std::fputs("usage: vp QUANTUM_IN_NS [--led]\n", stderr);
        return 2;
    }
    const sc_time duration(50, SC_MS);
    tlm::tlm_global_quantum::instance().set(sc_time(std::strtod(argv[1], nullptr), SC_NS));

    sc_signal<bool> irq("irq");
    Cpu cpu("cpu");
    cpu.irq(irq);
    Timer timer("timer", sc_time(15234565, SC_NS));
    timer.line(irq);

    // With --led, a second timer drives a pin that no CPU reads.
    sc_signal<bool> pin("pin");
    Timer led("led", argc > 2 ? sc_time(505, SC_NS) : 2 * duration);
    led.line(pin);

    sc_start(duration);
    return 0;
}
