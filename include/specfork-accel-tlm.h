/* specfork: the devices of <specfork-accel.h> as SystemC modules. See specfork_accel_tlm(3).
 *
 * A tick is SystemC's time resolution, so give a period or a latency as sc_time::value(). */
#ifndef SPECFORK_ACCEL_TLM_H
#define SPECFORK_ACCEL_TLM_H

#include <cerrno>
#include <cstring>
#include <deque>
#include <functional>
#include <map>
#include <specfork-accel.h>
#include <systemc>
#include <tlm>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

namespace specfork
{

/* What a platform's devices share: their time, their levels, and their way to memory. */
class accelerators : public sc_core::sc_module
{
public:
    /* DMA takes its time in the levels, so it comes here as debug transport. */
    tlm_utils::simple_initiator_socket<accelerators> memory{"memory"};

    /* They catch up at each access to a register, and at the first multiple of `interval` that
     * finds work: 0 is eager, sc_max_time() is lazy, and any other is hybrid. */
    explicit accelerators(const sc_core::sc_module_name &name,
                          const sc_core::sc_time &interval = sc_core::SC_ZERO_TIME)
        : sc_module(name), interval_(interval.value() ? interval.value() : 1)
    {
        specfork_accel_options options = {};
        options.size = sizeof options;
        options.sync = "lazy";
        options.transfer = transfer;
        options.interrupt = interrupt;
        options.context = this;
        accel_ = specfork_accel_create(&options);
        SC_METHOD(wake);
        sensitive << due_;
        SC_METHOD(note_meeting);
        sensitive << meeting_;
    }
    accelerators(const accelerators &) = delete;
    accelerators &operator=(const accelerators &) = delete;
    ~accelerators() override
    {
        specfork_accel_destroy(accel_);
    }

    /* For specfork_accel_add_level() and specfork_accel_attach(). */
    specfork_accel *get() const
    {
        return accel_;
    }

    /* Call it before and after you change a device other than through its registers. */
    void catch_up()
    {
        advance(sc_core::sc_time_stamp().value());
    }

private:
    friend class accelerator;
    using SC_CURRENT_USER_MODULE = accelerators;

    specfork_accel *accel_;
    uint64_t interval_;
    uint64_t planned_ = SPECFORK_NEVER;
    uint64_t now_ = 0;
    bool has_effects_ = false;
    sc_core::sc_event due_;
    sc_core::sc_event meeting_;
    std::map<const specfork_port *, std::function<void(bool, uint64_t)>> lines_;

    static sc_core::sc_time time_until(uint64_t tick)
    {
        const uint64_t now = sc_core::sc_time_stamp().value();
        return sc_core::sc_time::from_value(tick > now ? tick - now : 0);
    }

    static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
    {
        tlm::tlm_generic_payload payload;
        payload.set_command(is_write ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
        payload.set_address(address);
        payload.set_data_ptr(static_cast<unsigned char *>(data));
        payload.set_data_length(static_cast<unsigned>(size));
        payload.set_streaming_width(static_cast<unsigned>(size));
        accelerators &all = *static_cast<accelerators *>(context);
        all.has_effects_ = true;
        return all.memory->transport_dbg(payload) == size ? 0 : -EFAULT;
    }

    static void interrupt(void *context, specfork_port *port, int level, uint64_t when)
    {
        const auto &lines = static_cast<accelerators *>(context)->lines_;
        const auto line = lines.find(port);
        if (line != lines.end())
            line->second(level != 0, when);
    }

    void advance(uint64_t now)
    {
        if (specfork_accel_advance(accel_, now) != 0)
            SC_REPORT_FATAL(name(), "an accelerator has failed, as standard error tells");
        now_ = now > now_ ? now : now_;
        const uint64_t next = specfork_accel_next(accel_);
        const uint64_t round = next / interval_ + (next % interval_ != 0 ? 1 : 0);
        const uint64_t wanted =
            round > (SPECFORK_NEVER - 1) / interval_ ? SPECFORK_NEVER : round * interval_;
        if (wanted < planned_) {
            planned_ = wanted;
            due_.notify(time_until(wanted));
        }
    }

    void wake()
    {
        planned_ = SPECFORK_NEVER;
        catch_up();
    }

    int access(specfork_port *port, uint64_t now, const tlm::tlm_generic_payload &payload,
               uint64_t *value)
    {
        has_effects_ = now < now_ || specfork_accel_next(accel_) <= now;
        const int error =
            specfork_accel_access(port, now, payload.get_address(), payload.get_data_length(),
                                  value, payload.is_write() ? 1 : 0);
        advance(now);
        /* Another CPU could notice those. Only what passes through the kernel is seen by specfork
         * run, which then repeats it at its true time. */
        if (has_effects_)
            meeting_.notify(sc_core::SC_ZERO_TIME);
        return error;
    }

    void note_meeting()
    {
    }
};

/* One device: its registers, of 1 to 8 bytes each, and its interrupt. */
class accelerator : public sc_core::sc_module
{
public:
    tlm_utils::simple_target_socket<accelerator> registers{"registers"};
    sc_core::sc_out<bool> irq{"irq"};

    /* `port` is what specfork_accel_attach(all.get(), ...) has returned. */
    accelerator(const sc_core::sc_module_name &name, accelerators &all, specfork_port *port)
        : sc_module(name), all_(all), port_(port)
    {
        if (!port)
            SC_REPORT_FATAL(this->name(), "the device is not attached, as standard error tells");
        registers.register_b_transport(this, &accelerator::b_transport);
        all.lines_[port] = [this](bool level, uint64_t when) {
            levels_.push_back(level);
            changes_.notify(accelerators::time_until(when));
        };
        SC_METHOD(drive_line);
        sensitive << changes_;
        dont_initialize();
    }

private:
    using SC_CURRENT_USER_MODULE = accelerator;

    accelerators &all_;
    specfork_port *port_;
    std::deque<bool> levels_;
    sc_core::sc_event_queue changes_{"changes"};

    void drive_line()
    {
        irq.write(levels_.front());
        levels_.pop_front();
    }

    void b_transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay)
    {
        const unsigned size = payload.get_data_length();
        uint64_t value = 0;
        if (payload.get_byte_enable_ptr())
            return payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
        if (size == 0 || size > sizeof value)
            return payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
        if (!payload.is_read() && !payload.is_write())
            return payload.set_response_status(tlm::TLM_OK_RESPONSE);
        if (payload.is_write())
            std::memcpy(&value, payload.get_data_ptr(), size);
        const int error =
            all_.access(port_, (sc_core::sc_time_stamp() + delay).value(), payload, &value);
        if (payload.is_read())
            std::memcpy(payload.get_data_ptr(), &value, size);
        payload.set_response_status(error ? tlm::TLM_ADDRESS_ERROR_RESPONSE : tlm::TLM_OK_RESPONSE);
    }
};

} // namespace specfork

#endif
