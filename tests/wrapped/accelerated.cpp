/* accelerated QUANTUM_NS [INTERVAL_NS|lazy]: a SystemC platform with two mixers on one link, and a
 * CPU for each, which reads memory directly, also where its mixer is writing. */
#include "examples/accel/mixer.h"

#include <iostream>
#include <specfork-accel-tlm.h>
#include <tlm_utils/tlm_quantumkeeper.h>

using namespace sc_core;

namespace
{

constexpr unsigned MIXERS = 2;
constexpr unsigned WORDS = 64;
constexpr uint64_t STOPWATCH = 0x100;
uint32_t ram[MIXERS][2][WORDS];

sc_time ns(double count)
{
    return {count, SC_NS};
}

struct Memory : sc_module {
    tlm_utils::simple_target_socket<Memory> socket{"socket"};

    explicit Memory(const sc_module_name &name) : sc_module(name)
    {
        socket.register_transport_dbg(this, &Memory::transport_dbg);
    }

    unsigned transport_dbg(tlm::tlm_generic_payload &payload)
    {
        unsigned char *const bytes = reinterpret_cast<unsigned char *>(ram) + payload.get_address();
        std::memcpy(payload.is_write() ? bytes : payload.get_data_ptr(),
                    payload.is_write() ? payload.get_data_ptr() : bytes, payload.get_data_length());
        return payload.get_data_length();
    }
};

/* A read gives the time of the read before it, and so shows one that came out of order. */
specfork_port *attach_stopwatch(specfork_accel *accel, uint64_t *last_cycle)
{
    specfork_device device = {};
    device.size = sizeof device;
    device.period = ns(1).value();
    device.context = last_cycle;
    device.clock = [](void *last, uint64_t cycle) {
        *static_cast<uint64_t *>(last) = cycle;
        return SPECFORK_NEVER;
    };
    device.access = [](void *last, uint64_t, size_t, uint64_t *value, int) {
        *value = *static_cast<uint64_t *>(last);
        return 0;
    };
    return specfork_accel_attach(accel, &device);
}

struct Cpu : sc_module {
    SC_HAS_PROCESS(Cpu);
    tlm_utils::simple_initiator_socket<Cpu> socket{"socket"};
    tlm_utils::simple_initiator_socket<Cpu> to_stopwatch{"to_stopwatch"};
    sc_signal<bool> line{"line"};
    sc_signal<bool> unused_line{"unused_line"};
    uint64_t stopwatch = 0;
    tlm_utils::tlm_quantumkeeper keeper;
    uint32_t number;
    uint64_t next_start;
    uint32_t state = 1;
    std::string log;

    Cpu(const sc_module_name &name, uint32_t own)
        : sc_module(name), number(own), next_start(30 - 20 * own)
    {
        SC_THREAD(run);
    }

    tlm::tlm_response_status use(tlm::tlm_command command, uint64_t offset, uint32_t value,
                                 unsigned size = 4)
    {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(offset);
        payload.set_data_ptr(reinterpret_cast<unsigned char *>(&value));
        payload.set_data_length(size);
        sc_time delay = keeper.get_local_time();
        (offset == STOPWATCH ? to_stopwatch : socket)->b_transport(payload, delay);
        state += value;
        return payload.get_response_status();
    }

    void drive(uint64_t step)
    {
        if (step == next_start) {
            const uint32_t source = 2 * number * WORDS * 4;
            ram[number][0][state % WORDS] = state;
            use(tlm::TLM_WRITE_COMMAND, MIXER_SOURCE, source);
            use(tlm::TLM_WRITE_COMMAND, MIXER_TARGET, source + WORDS * 4);
            use(tlm::TLM_WRITE_COMMAND, MIXER_START, WORDS - state % 8);
        } else if (step > next_start && line) {
            log += "mixer " + std::to_string(number) + " is done in step " + std::to_string(step) +
                   "\n";
            use(tlm::TLM_WRITE_COMMAND, MIXER_CLEAR, 1);
            next_start = step + 9000 + state % 9000;
        } else if (number == 1 && step % 7777 == 0) {
            use(tlm::TLM_READ_COMMAND, MIXER_START, 0);
        } else if (step % 20000 / 1000 == 5 && step % (170 + 60 * number) == 0) {
            use(tlm::TLM_READ_COMMAND, STOPWATCH, 0);
        }
        state = state * 31 + ram[number][1][step % WORDS];
    }

    void run()
    {
        keeper.reset();
        sc_assert(use(tlm::TLM_READ_COMMAND, 0, 0, 16) == tlm::TLM_BURST_ERROR_RESPONSE);
        for (uint64_t step = 0; step < 100000; step++) {
            drive(step);
            keeper.inc(ns(10));
            if (keeper.need_sync())
                keeper.sync();
        }
    }
};

} // namespace

int sc_main(int argc, char **argv)
{
    const std::string interval = argc > 2 ? argv[2] : "0";
    tlm_utils::tlm_quantumkeeper::set_global_quantum(ns(std::stod(argv[1])));
    Cpu cpus[] = {{"cpu0", 0}, {"cpu1", 1}};
    Memory memory("memory");
    specfork::accelerators all("all", interval == "lazy" ? sc_max_time() : ns(std::stod(interval)));
    specfork_level_options options = {};
    options.size = sizeof options;
    options.latency = ns(33).value();
    options.open_requests = 3;
    specfork_level *const link = specfork_accel_add_level(all.get(), &options);
    specfork_port *const port = mixer_attach_net(all.get(), ns(2).value(), link);
    specfork::accelerator mixers[] = {
        {"mixer0", all, port}, {"mixer1", all, mixer_attach_net(all.get(), ns(3).value(), link)}};
    specfork::accelerator stopwatches[] = {
        {"stopwatch0", all, attach_stopwatch(all.get(), &cpus[0].stopwatch)},
        {"stopwatch1", all, attach_stopwatch(all.get(), &cpus[1].stopwatch)}};
    all.memory.bind(memory.socket);
    for (unsigned i = 0; i < MIXERS; i++) {
        cpus[i].socket.bind(mixers[i].registers);
        mixers[i].irq(cpus[i].line);
        cpus[i].to_stopwatch.bind(stopwatches[i].registers);
        stopwatches[i].irq(cpus[i].unused_line);
    }
    sc_start(ns(2e6));
    for (const Cpu &cpu : cpus)
        std::cout << cpu.log << "state " << cpu.state << '\n';

    /* A job that does not come through the socket. */
    uint64_t words = 1;
    specfork_accel_access(port, sc_time_stamp().value(), MIXER_CLEAR, 4, &words, 1);
    specfork_accel_access(port, sc_time_stamp().value(), MIXER_START, 4, &words, 1);
    all.catch_up();
    sc_start(ns(1000));
    std::cout << "the last line is " << cpus[0].line << '\n';
    return 0;
}
