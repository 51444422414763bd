/* accelerated QUANTUM_NS [INTERVAL_NS|lazy]: a SystemC platform with two mixers on one link. Its
 * CPU reads the memory directly, also where they are writing. */
#include "examples/accel/mixer.h"

#include <iostream>
#include <specfork-accel-tlm.h>
#include <tlm_utils/tlm_quantumkeeper.h>

using namespace sc_core;

namespace
{

constexpr unsigned MIXERS = 2;
constexpr unsigned WORDS = 64;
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

struct Cpu : sc_module {
    SC_HAS_PROCESS(Cpu);
    tlm_utils::simple_initiator_socket<Cpu> sockets[MIXERS];
    sc_signal<bool> lines[MIXERS];
    tlm_utils::tlm_quantumkeeper keeper;
    uint64_t next_starts[MIXERS] = {10, 30};
    uint32_t state = 1;

    explicit Cpu(const sc_module_name &name) : sc_module(name)
    {
        SC_THREAD(run);
    }

    tlm::tlm_response_status use(unsigned mixer, tlm::tlm_command command, uint64_t offset,
                                 uint32_t value, unsigned size = 4)
    {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(offset);
        payload.set_data_ptr(reinterpret_cast<unsigned char *>(&value));
        payload.set_data_length(size);
        sc_time delay = keeper.get_local_time();
        sockets[mixer]->b_transport(payload, delay);
        state += value;
        return payload.get_response_status();
    }

    void drive(unsigned mixer, uint64_t step)
    {
        if (step == next_starts[mixer]) {
            const uint32_t source = 2 * mixer * WORDS * 4;
            ram[mixer][0][state % WORDS] = state;
            use(mixer, tlm::TLM_WRITE_COMMAND, MIXER_SOURCE, source);
            use(mixer, tlm::TLM_WRITE_COMMAND, MIXER_TARGET, source + WORDS * 4);
            use(mixer, tlm::TLM_WRITE_COMMAND, MIXER_START, 1 + state % WORDS);
        } else if (step > next_starts[mixer] && lines[mixer]) {
            std::cout << "mixer " << mixer << " is done in step " << step << '\n';
            use(mixer, tlm::TLM_WRITE_COMMAND, MIXER_CLEAR, 1);
            next_starts[mixer] = step + 9000 + state % 9000;
        } else if (step % 7777 == 0) {
            use(mixer, tlm::TLM_READ_COMMAND, MIXER_START, 0);
        }
        state = state * 31 + ram[mixer][1][step % WORDS];
    }

    void run()
    {
        keeper.reset();
        sc_assert(use(0, tlm::TLM_READ_COMMAND, 0, 0, 16) == tlm::TLM_BURST_ERROR_RESPONSE);
        for (uint64_t step = 0; step < 100000; step++) {
            for (unsigned mixer = 0; mixer < MIXERS; mixer++)
                drive(mixer, step);
            keeper.inc(ns(10));
            if (keeper.need_sync())
                keeper.sync();
        }
        std::cout << "state " << state << '\n';
    }
};

} // namespace

int sc_main(int argc, char **argv)
{
    const std::string interval = argc > 2 ? argv[2] : "0";
    tlm_utils::tlm_quantumkeeper::set_global_quantum(ns(std::stod(argv[1])));
    Cpu cpu("cpu");
    Memory memory("memory");
    specfork::accelerators all("all", interval == "lazy" ? sc_max_time() : ns(std::stod(interval)));
    specfork_level_options options = {};
    options.size = sizeof options;
    options.latency = ns(33).value();
    options.open_requests = 3;
    specfork_level *const link = specfork_accel_add_level(all.get(), &options);
    specfork::accelerator first("first", all, mixer_attach_net(all.get(), ns(2).value(), link));
    specfork::accelerator second("second", all, mixer_attach_net(all.get(), ns(3).value(), link));
    all.memory.bind(memory.socket);
    cpu.sockets[0].bind(first.registers);
    cpu.sockets[1].bind(second.registers);
    first.irq(cpu.lines[0]);
    second.irq(cpu.lines[1]);
    sc_start();
    return 0;
}
