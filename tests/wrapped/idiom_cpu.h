// A loosely-timed CPU whose firmware and main loop an idiom can replace, and ways to build devices.
#ifndef TESTS_IDIOM_CPU_H
#define TESTS_IDIOM_CPU_H

#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <functional>
#include <systemc.h>
#include <tlm_utils/tlm_quantumkeeper.h>

using Action = std::function<void()>;
using Keeper = tlm_utils::tlm_quantumkeeper;
using Line = sc_signal<bool, sc_core::SC_UNCHECKED_WRITERS>;

inline sc_time ns(double count)
{
    return {count, SC_NS};
}

inline sc_process_handle thread(const char *name, const Action &body)
{
    return sc_spawn(body, name);
}

inline sc_process_handle every(const char *name, double period_ns, const Action &action)
{
    return thread(name, [=] {
        for (;;) {
            wait(ns(period_ns));
            action();
        }
    });
}

inline sc_process_handle method(const char *name, const sc_event *trigger, const Action &body)
{
    sc_spawn_options options;
    options.spawn_method();
    if (trigger) {
        options.dont_initialize();
        options.set_sensitivity(trigger);
    }
    return sc_spawn(body, name, &options);
}

struct Cpu : sc_module {
    Line irq{"irq"};
    Keeper *keeper = new Keeper;
    sc_time cycle = ns(10);
    uint64_t steps = 0;
    Action firmware = [] {};
    Action acknowledge = [this] { irq.write(false); };
    Action loop = [this] {
        keeper->reset();
        for (;;) {
            execute();
            if (keeper->need_sync())
                keeper->sync();
        }
    };

    explicit Cpu(const sc_module_name &name) : sc_module(name)
    {
        thread("run", [this] { loop(); });
    }

    void say(const char *what, uint64_t value = 0) const
    {
        std::cout << name() << ' ' << what << ' ' << value << " at step " << steps << '\n';
    }

    void now_and_then(const Action &action)
    {
        firmware = [this, action] {
            if (steps % 20011 == 555)
                action();
        };
    }

    Cpu &with_timer(double period_ns = 137003)
    {
        every(sc_gen_unique_name("timer"), period_ns, [this] { irq.write(true); });
        return *this;
    }

    // Without the keeper. The handler takes 30 instructions, and acknowledges half-way.
    void execute_only()
    {
        if (handler_left > 0) {
            if (--handler_left == 15)
                acknowledge();
        } else if (irq.read()) {
            say("interrupted");
            handler_left = 30;
        } else {
            firmware();
        }
        steps++;
    }

    void execute()
    {
        execute_only();
        keeper->inc(cycle);
    }

private:
    unsigned handler_left = 0;
};

#endif
