// smp SCENARIO QUANTUM_NS: three CPUs that reach memory and a device through a bus.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "hooked.h"

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <systemc.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>

namespace
{
constexpr unsigned CPUS = 3;
constexpr uint64_t WINDOW = 0x100000; // each CPU sees the shared memory in another one
constexpr uint64_t PRIVATE = 0x800000;
constexpr uint64_t ATOMIC = 12; // a read at just this address increments its word
constexpr uint64_t DEVICE = 0x900000;
enum Register : uint64_t {
    SEMAPHORE = 0,
    SEND = 4,
    PENDING = 8,
    RECEIVE = 12,
    INTERRUPT = 16,
    CONSOLE = 20,
    TICKET = 24,
    FILL = 28
};

std::string scenario;
std::array<uint32_t, CPUS> interrupts;
std::array<std::map<uint64_t, uint32_t>, CPUS> caches;

sc_time nanoseconds(double count)
{
    return {count, SC_NS};
}

uint32_t &word_of(const tlm::tlm_generic_payload &payload)
{
    return *reinterpret_cast<uint32_t *>(payload.get_data_ptr());
}

struct Increment : tlm::tlm_extension<Increment> {
    [[nodiscard]] tlm_extension_base *clone() const override
    {
        return new Increment;
    }
    void copy_from(const tlm_extension_base & /*other*/) override
    {
    }
};

using Blocking = tlm::tlm_blocking_transport_if<>;

struct Memory : sc_module {
    struct SecondPort : Blocking {
        Memory *memory = nullptr;
        void b_transport(tlm::tlm_generic_payload &payload, sc_time &delay) override
        {
            memory->transport(0, payload, delay);
        }
    };
    std::unique_ptr<SecondPort> second_port = std::make_unique<SecondPort>();
    sc_export<Blocking> second{"second"};
    tlm_utils::multi_passthrough_target_socket<Memory> socket{"socket"};
    std::array<uint32_t, 1024> words{};

    explicit Memory(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Memory::transport);
        socket.register_get_direct_mem_ptr(this, &Memory::grant);
        second_port->memory = this;
        second.bind(*second_port);
    }

    void transport(int /*port*/, tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        if (scenario == "waiting" && payload.get_address() == 8) {
            wait(delay);
            delay = SC_ZERO_TIME;
        }
        payload.set_dmi_allowed(scenario == "cache");
        uint32_t &word = words.at(payload.get_address() / 4);
        word += payload.get_extension<Increment>() != nullptr;
        for (auto &cache : caches) {
            if (payload.is_write())
                cache.erase(payload.get_address());
        }
        (payload.is_write() ? word : word_of(payload)) =
            payload.is_write() ? word_of(payload) : word;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool grant(int /*port*/, tlm::tlm_generic_payload & /*payload*/, tlm::tlm_dmi &dmi)
    {
        dmi.set_dmi_ptr(reinterpret_cast<unsigned char *>(words.data()));
        return true;
    }
};

struct Device : sc_module {
    tlm_utils::simple_target_socket<Device> socket{"socket"};
    sc_port<Blocking> ram{"ram"};
    uint32_t is_taken = 0;
    uint32_t tickets = 0;
    std::deque<uint32_t> mail;

    explicit Device(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Device::transport);
    }

    void transport(tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        uint32_t &word = word_of(payload);
        switch (payload.get_address()) {
        case SEMAPHORE: word = std::exchange(is_taken, payload.is_read()); break;
        case SEND: mail.push_back(word); break;
        case PENDING: word = static_cast<uint32_t>(mail.size()); break;
        case RECEIVE:
            word = mail.empty() ? 0 : mail.front();
            mail.resize(mail.size() - !mail.empty());
            break;
        case TICKET: word = tickets++; break;
        case FILL:
            payload.set_address(4);
            ram->b_transport(payload, delay);
            break;
        case INTERRUPT: interrupts.at(word)++; break;
        default: std::cout << "console " << word << '\n';
        }
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

struct Bus : sc_module {
    tlm_utils::multi_passthrough_target_socket<Bus> socket{"socket"};
    sc_vector<tlm_utils::simple_initiator_socket<Bus>> shared{"shared", CPUS};
    sc_vector<tlm_utils::simple_initiator_socket<Bus>> own{"own", CPUS};
    tlm_utils::simple_initiator_socket<Bus> device{"device"};
    sc_port<Blocking> second{"second"};

    explicit Bus(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Bus::transport);
        socket.register_get_direct_mem_ptr(this, &Bus::grant);
    }

    void transport(int port, tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        const uint64_t address = payload.get_address();
        const auto cpu = static_cast<size_t>(port);
        payload.set_address(address % WINDOW);
        if (address >= PRIVATE) {
            (address >= DEVICE ? device : own[cpu])->b_transport(payload, delay);
        } else if (scenario == "export" && cpu == 1) {
            second->b_transport(payload, delay);
        } else if (scenario == "cache" && payload.is_read() &&
                   caches.at(cpu).count(address % WINDOW)) {
            word_of(payload) = caches.at(cpu)[address % WINDOW];
        } else {
            shared[cpu]->b_transport(payload, delay);
            if (scenario == "cache")
                caches.at(cpu)[address % WINDOW] = word_of(payload);
        }
    }

    bool grant(int /*port*/, tlm::tlm_generic_payload &payload, tlm::tlm_dmi &dmi)
    {
        return shared[0]->get_direct_mem_ptr(payload, dmi);
    }
};
} // namespace

struct Cpu : sc_module {
    tlm_utils::simple_initiator_socket<Cpu> socket{"socket"};
    uint32_t state;

    SC_HAS_PROCESS(Cpu);
    Cpu(const sc_module_name &name, unsigned own_number)
        : sc_module(name), state(own_number), number(own_number)
    {
        SC_THREAD(run);
    }

    HOOKED uint32_t access(uint64_t address, bool is_write, uint32_t value = 0);

private:
    const unsigned number;
    tlm_utils::tlm_quantumkeeper keeper;
    uint32_t *direct = nullptr;
    uint64_t steps = 0;
    uint64_t due = 3000 + 1000 * number;
    uint64_t holds_until = 0;

    void end_of_elaboration() override
    {
        tlm::tlm_generic_payload payload;
        tlm::tlm_dmi dmi;
        if ((scenario == "dmi" || scenario == "dma") && socket->get_direct_mem_ptr(payload, dmi))
            direct = reinterpret_cast<uint32_t *>(dmi.get_dmi_ptr());
    }

    bool is_due()
    {
        if (steps < due)
            return false;
        due += 1000 + (state >> 8) % 30000;
        return true;
    }

    // A stack, or the next word to that of another CPU.
    void work(uint64_t base)
    {
        const uint64_t address = base + 64 + UINT64_C(4) * (base == PRIVATE ? 0 : number);
        state = state * 1664525 + 1013904223 + (access(address, false) >> 9);
        access(address, true, state);
    }

    void use_lock(uint64_t address)
    {
        if (holds_until == 0 && steps >= due) {
            const uint32_t was_taken = access(address, false);
            if (address < DEVICE)
                access(address, true, 1);
            holds_until = was_taken ? 0 : steps + 9000;
            state += was_taken;
        } else if (steps == holds_until) {
            access(address, true, 0);
            holds_until = 0;
            due = steps + 5000 + (state >> 8) % 20000;
        }
    }

    void execute()
    {
        work(scenario == "private" ? PRIVATE : 0);
        if (scenario == "lock") {
            use_lock(0);
        } else if (scenario == "semaphore") {
            use_lock(DEVICE + SEMAPHORE);
        } else if (scenario == "mailbox") {
            if (number == 0 && is_due())
                access(DEVICE + SEND, true, 1);
            if (number > 0 && access(DEVICE + PENDING, false) && steps % 700 == 0)
                state += access(DEVICE + RECEIVE, false);
        } else if (scenario == "interrupt") {
            state += interrupts.at(number);
            if (is_due())
                access(DEVICE + INTERRUPT, true, (number + 1) % CPUS);
        } else if (scenario == "console") {
            if (steps % 20000 == 900 - 300 * number)
                access(DEVICE + CONSOLE, true, number);
        } else if (scenario == "ticket") {
            access(PRIVATE + 8 * uint64_t{state >> 23}, false);
            if (is_due())
                state += access(DEVICE + TICKET, false);
        } else if (is_due()) {
            if (scenario == "atomic" || scenario == "dma") {
                access(scenario == "dma" ? DEVICE + FILL : ATOMIC, scenario == "dma", state);
                return;
            }
            access(scenario == "waiting" ? 8 : 4, true, state);
            access(4, true, state);
        } else {
            state += access(scenario == "atomic" ? ATOMIC + 1 : 4, false);
        }
    }

    [[nodiscard]] unsigned cycle() const
    {
        if (scenario == "periods")
            return 10 + 10 * number;
        if (scenario == "pair")
            return number == 2 ? 13 : 10;
        return scenario == "in_step" ? 10 : 10 + 10 * (state >> 30);
    }

    void run()
    {
        for (keeper.reset();; steps++) {
            execute();
            keeper.inc(nanoseconds(cycle()));
            if (keeper.need_sync())
                keeper.sync();
        }
    }
};

uint32_t Cpu::access(uint64_t address, bool is_write, uint32_t value)
{
    if (direct && address < WINDOW)
        return is_write ? direct[address / 4] = value : direct[address / 4];
    tlm::tlm_generic_payload payload;
    payload.set_command(is_write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
    payload.set_address(address < WINDOW ? address + number * WINDOW : address);
    payload.set_data_ptr(reinterpret_cast<unsigned char *>(&value));
    payload.set_data_length(sizeof value);
    if (address == ATOMIC)
        payload.set_extension(new Increment);
    unsigned char all = TLM_BYTE_ENABLED;
    payload.set_byte_enable_ptr(scenario == "enables" && address == 4 ? &all : nullptr);
    payload.set_byte_enable_length(1);
    sc_time delay = keeper.get_local_time();
    socket->b_transport(payload, delay);
    keeper.set(delay);
    return value;
}

int sc_main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    scenario = argv[1];
    tlm::tlm_global_quantum::instance().set(nanoseconds(std::stod(argv[2])));
    Bus bus("bus");
    Memory ram("ram");
    Device device("device");
    sc_vector<Memory> own("own", CPUS);
    sc_vector<Cpu> cpus("cpu", CPUS, [](const char *name, size_t number) {
        return new Cpu(name, static_cast<unsigned>(number));
    });
    for (size_t i = 0; i < CPUS; i++) {
        cpus[i].socket.bind(bus.socket);
        bus.shared[i].bind(ram.socket);
        bus.own[i].bind(own[i].socket);
    }
    bus.device.bind(device.socket);
    bus.second.bind(ram.second);
    device.ram.bind(ram.second);
    sc_start(3, SC_MS);
    for (const Cpu &cpu : cpus)
        std::cout << cpu.name() << ' ' << cpu.state << '\n';
    return 0;
}
