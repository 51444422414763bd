// The targets of the SystemC platform.
#ifndef DEMO_SYSTEMC_PERIPHERALS_H
#define DEMO_SYSTEMC_PERIPHERALS_H

#include "platform/arrivals.h"

#include <cstring>
#include <deque>
#include <systemc.h>
#include <tlm_utils/simple_target_socket.h>

inline sc_time nanoseconds(uint64_t count)
{
    return sc_time::from_value(count * 1000);
}

inline sc_time access_time()
{
    return nanoseconds(10);
}

struct Memory : sc_module {
    tlm_utils::simple_target_socket<Memory> socket{"socket"};
    std::vector<unsigned char> bytes;
    const sc_time latency = access_time();

    Memory(const sc_module_name &name, size_t size) : sc_module(name), bytes(size, 1)
    {
        socket.register_b_transport(this, &Memory::transport);
    }

    void transport(tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        unsigned char *const cell = &bytes[payload.get_address()];
        if (payload.is_write())
            std::memcpy(cell, payload.get_data_ptr(), payload.get_data_length());
        else
            std::memcpy(payload.get_data_ptr(), cell, payload.get_data_length());
        delay += latency;
    }
};

// Its line is high while a request has no answer. A read gives the time of the oldest request.
struct Device : sc_module {
    tlm_utils::simple_target_socket<Device> socket{"socket"};
    sc_out<bool> line{"line"};
    arrivals pattern{};

    SC_HAS_PROCESS(Device);
    explicit Device(const sc_module_name &name) : sc_module(name)
    {
        socket.register_b_transport(this, &Device::transport);
        SC_THREAD(generate);
        SC_METHOD(drive_line);
        sensitive << requested << answered;
    }

private:
    sc_event requested{"requested"};
    sc_event answered{"answered"};
    std::deque<uint64_t> requests;

    void generate()
    {
        while (pattern.interval > 0) {
            wait(nanoseconds(arrivals_next_gap(&pattern, sc_time_stamp().value() / 1000)));
            requests.push_back(sc_time_stamp().value());
            requested.notify();
            if (arrivals_wait_for_answer(&pattern, sc_time_stamp().value() / 1000))
                wait(answered);
        }
    }

    void drive_line()
    {
        line.write(!requests.empty());
    }

    void transport(tlm::tlm_generic_payload &payload, sc_time &delay)
    {
        if (payload.is_read() && !requests.empty()) {
            std::memcpy(payload.get_data_ptr(), &requests.front(), sizeof(uint64_t));
        } else if (!requests.empty()) {
            requests.pop_front();
            answered.notify(delay);
        }
        delay += access_time();
    }
};

// A counter whose many events concern no CPU.
struct BusyTimer : sc_module {
    SC_HAS_PROCESS(BusyTimer);
    explicit BusyTimer(const sc_module_name &name) : sc_module(name)
    {
        SC_METHOD(count);
        sensitive << tick;
    }

private:
    sc_event tick{"tick"};
    sc_signal<uint64_t> value{"value"};

    void count()
    {
        value.write(value.read() + 1);
        tick.notify(nanoseconds(330));
    }
};

#endif
