// The platform of Jung et al. as a plain SystemC/TLM-2.0 program: CPUs that access memory every
// 10 ns, a bus, and an I/O device that interrupts them. It knows nothing of specfork:
//
//   specfork run -- demo/systemc/platform --interval 1ms
#include "cli/values.h"
#include "platform/mix.h"
#include "systemc/peripherals.h"

#include <cinttypes>
#include <getopt.h>
#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>

namespace
{

struct Settings {
    uint64_t duration = 1000000000;
    uint64_t quantum = 10000;
    arrivals pattern = {PERIODIC, 100000000, 1, 0};
    uint32_t ram_size = 1 << 20;
    uint32_t hot_size = 64 << 10;
    uint64_t cpus = 1;
    uint64_t timers = 0;
};

// Each CPU has a device, and a share of the memory, of its own.
constexpr uint64_t device_base = UINT64_C(1) << 32;

struct Cpu : sc_module {
    tlm_utils::simple_initiator_socket<Cpu> socket{"socket"};
    sc_in<bool> irq{"irq"};
    uint64_t base = 0;
    uint64_t words = 0;
    uint64_t device = 0;
    uint64_t hash = 0;
    uint64_t interrupts = 0;
    uint64_t late = 0;

    SC_HAS_PROCESS(Cpu);
    explicit Cpu(const sc_module_name &name) : sc_module(name)
    {
        SC_THREAD(run);
    }

private:
    tlm_utils::tlm_quantumkeeper keeper;
    tlm::tlm_generic_payload payload;

    uint64_t access(tlm::tlm_command command, uint64_t address, uint64_t value)
    {
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(reinterpret_cast<unsigned char *>(&value));
        payload.set_data_length(sizeof value);
        sc_time delay = keeper.get_local_time();
        socket->b_transport(payload, delay);
        keeper.set(delay);
        if (keeper.need_sync())
            keeper.sync();
        return value;
    }

    // The line is synchronised, so the handler begins with the first access after it has risen.
    void serve_interrupt()
    {
        const uint64_t now = keeper.get_current_time().value();
        const uint64_t raised = access(tlm::TLM_READ_COMMAND, device, 0);
        interrupts++;
        late += now - raised > 10 * access_time().value(); // more than waiting behind another
        hash = mix(hash, now);
        access(tlm::TLM_WRITE_COMMAND, device, hash);
        // A write reaches a signal only at the next synchronisation.
        keeper.sync();
    }

    void run()
    {
        keeper.reset();
        for (uint64_t index = 0;; index = (index + 67) % words) {
            while (irq.read())
                serve_interrupt();
            const uint64_t address = base + index * sizeof hash;
            if (index % 2)
                hash = hash * 31 + access(tlm::TLM_READ_COMMAND, address, 0);
            else
                access(tlm::TLM_WRITE_COMMAND, address ^ sizeof hash, ++hash);
        }
    }
};

struct Bus : sc_module {
    tlm_utils::multi_passthrough_target_socket<Bus> initiators{"initiators"};
    tlm_utils::multi_passthrough_initiator_socket<Bus> targets{"targets"};

    explicit Bus(const sc_module_name &name) : sc_module(name)
    {
        initiators.register_b_transport(this, &Bus::transport);
    }

    void transport(int, tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        targets[static_cast<int>(payload.get_address() / device_base)]->b_transport(payload, delay);
    }
};

struct Top : sc_module {
    Bus bus{"bus"};
    Memory memory;
    sc_vector<Device> devices{"device"};
    sc_vector<Cpu> cpus{"cpu"};
    sc_vector<sc_signal<bool>> lines{"line"};
    sc_vector<BusyTimer> timers{"timer"};

    Top(const sc_module_name &name, const Settings &settings)
        : sc_module(name), memory("memory", settings.ram_size)
    {
        devices.init(settings.cpus);
        cpus.init(settings.cpus);
        lines.init(settings.cpus);
        timers.init(settings.timers);
        bus.targets.bind(memory.socket);
        for (size_t i = 0; i < settings.cpus; i++) {
            devices[i].pattern = settings.pattern;
            devices[i].pattern.random = mix(settings.pattern.random, i);
            devices[i].line(lines[i]);
            bus.targets.bind(devices[i].socket);
            cpus[i].irq(lines[i]);
            cpus[i].socket.bind(bus.initiators);
            cpus[i].words = settings.hot_size / settings.cpus / 16 * 2;
            cpus[i].base = i * cpus[i].words * sizeof(uint64_t);
            cpus[i].device = (i + 1) * device_base;
        }
    }
};

Settings parse(int argc, char **argv)
{
    static const option options[] = {
        {"time", 1, nullptr, 't'},     {"quantum", 1, nullptr, 'q'}, {"interval", 1, nullptr, 'i'},
        {"arrivals", 1, nullptr, 'a'}, {"seed", 1, nullptr, 's'},    {"ram", 1, nullptr, 'r'},
        {"hot", 1, nullptr, 'w'},      {"cores", 1, nullptr, 'c'},   {"timers", 1, nullptr, 'b'},
        {nullptr, 0, nullptr, 0},
    };
    Settings settings;
    for (int option; (option = getopt_long(argc, argv, "", options, nullptr)) != -1;) {
        switch (option) {
        case 't': settings.duration = parse_time("--time", optarg, 1); break;
        case 'q': settings.quantum = parse_time("--quantum", optarg, 0); break;
        case 'i': settings.pattern.interval = parse_time("--interval", optarg, 0); break;
        case 'a':
            settings.pattern.kind = static_cast<arrival_kind>(
                parse_choice("--arrivals", optarg, arrival_names, ARRIVAL_KINDS));
            break;
        case 's': settings.pattern.random = parse_count("--seed", optarg, 0, UINT64_MAX); break;
        case 'r': settings.ram_size = parse_size("--ram", optarg); break;
        case 'w': settings.hot_size = parse_size("--hot", optarg); break;
        case 'c': settings.cpus = parse_count("--cores", optarg, 1, 6); break;
        case 'b': settings.timers = parse_count("--timers", optarg, 0, 64); break;
        default: fail_usage();
        }
    }
    settings.hot_size = std::min(settings.hot_size, settings.ram_size);
    return settings;
}

} // namespace

int sc_main(int argc, char **argv)
{
    const Settings settings = parse(argc, argv);
    tlm::tlm_global_quantum::instance().set(nanoseconds(settings.quantum));
    const Top top("top", settings);
    sc_start(nanoseconds(settings.duration));
    for (const Cpu &cpu : top.cpus)
        printf("%s: %" PRIu64 " interrupts, %" PRIu64 " late, hash %016" PRIx64 "\n", cpu.name(),
               cpu.interrupts, cpu.late, cpu.hash);
    return 0;
}
