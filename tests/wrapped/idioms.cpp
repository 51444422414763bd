// idioms IDIOM QUANTUM_NS [MICROSECONDS]: the ways in which loosely-timed models deal with each
// other. The right output is that of a quantum of 0. Without arguments, it lists the idioms.
#include "idiom_cpu.h"

#include <map>
#include <tlm>
#include <tlm_utils/peq_with_get.h>
#include <utility>

namespace
{
double quantum_ns;
double duration_ns;
Action drive;

// All lives until the program ends.
template <typename Thing, typename... Arguments> Thing &make(Arguments... arguments)
{
    static std::vector<Thing *> things;
    return *things.emplace_back(new Thing(arguments...));
}

uint64_t now_ns()
{
    return sc_time_stamp().value() / ns(1).value();
}

void interrupt_later(Cpu &cpu)
{
    wait(ns(5432));
    cpu.irq.write(true);
}

void job(Cpu &cpu, const Action &await_start)
{
    thread("job", [&cpu, await_start] {
        for (;;) {
            await_start();
            interrupt_later(cpu);
        }
    });
}

sc_event &alarm_of(Cpu &cpu)
{
    auto &alarm = make<sc_event>("alarm");
    method("ring", &alarm, [&] { cpu.irq.write(true); });
    return alarm;
}

void poll(Cpu &cpu, uint64_t &flag)
{
    cpu.firmware = [&] {
        if (flag)
            cpu.say("flag", std::exchange(flag, 0));
    };
}

__attribute__((noinline)) void log_time(uint64_t &sum)
{
    sum += sc_time_stamp().value() % 7;
}

struct HalfKeeper : Keeper {
    __attribute__((noinline)) sc_time compute_local_quantum() override
    {
        return ns(quantum_ns / 2);
    }
};

struct DoubleKeeper : Keeper {
    __attribute__((noinline)) sc_time compute_local_quantum() override
    {
        return Keeper::compute_local_quantum() * 2;
    }
};

struct LoneKeeper : Keeper {
    void reset() override
    {
        m_local_time = SC_ZERO_TIME;
        m_next_sync_point = sc_time_stamp() + ns(quantum_ns);
    }
};

struct StubbornKeeper : Keeper {
    void reset() override
    {
        Keeper::reset();
        m_next_sync_point = sc_time_stamp() + ns(quantum_ns);
    }
};

void run_until_local(Cpu &cpu, const std::function<sc_time()> &quantum)
{
    for (;;) {
        cpu.execute();
        if (cpu.keeper->get_local_time() >= quantum())
            cpu.keeper->sync();
    }
}

void run_batches(Cpu &cpu, const std::function<uint64_t()> &size)
{
    cpu.with_timer().loop = [&cpu, size] {
        cpu.keeper->reset();
        for (;;) {
            for (uint64_t left = size(); left > 0; left--)
                cpu.execute();
            cpu.keeper->sync();
        }
    };
}

struct Latch : sc_prim_channel {
    uint64_t value = 0;
    uint64_t next = 0;

    void write(uint64_t written)
    {
        next = written;
        async_request_update();
    }

    void update() override
    {
        value = next;
    }
};

using Idioms = std::map<std::string, std::function<void(Cpu &)>>;

void add_devices(Idioms &idioms)
{
    idioms["level"] = [](Cpu &cpu) { cpu.with_timer(); };
    idioms["pulse"] = [](Cpu &cpu) {
        every("timer", 137003, [&] {
            cpu.irq.write(true);
            wait(ns(25));
            cpu.irq.write(false);
        });
    };
    idioms["flag"] = [](Cpu &cpu) {
        static uint64_t flag;
        every("receiver", 210037, [] { flag = 1; });
        poll(cpu, flag);
    };
    idioms["fifo"] = [](Cpu &cpu) {
        auto &fifo = make<sc_fifo<int>>("queue", 4);
        every("receiver", 210037, [&] { fifo.write(7); });
        cpu.firmware = [&] {
            if (int value; fifo.nb_read(value))
                cpu.say("received", value);
        };
    };
    idioms["clock"] = [](Cpu &cpu) {
        method("count", &make<sc_clock>("clock", ns(3003)).posedge_event(),
               [&, edges = 0]() mutable {
                   if (++edges % 45 == 0)
                       cpu.irq.write(true);
               });
    };
    idioms["poller"] = [](Cpu &cpu) {
        thread("poller", [&] {
            for (int polls = 1;; polls++) {
                const sc_time quantum = Keeper::get_global_quantum();
                wait(quantum == SC_ZERO_TIME ? ns(2003) : quantum);
                if (polls % 60 == 0)
                    cpu.irq.write(true);
            }
        });
    };
    idioms["timer_with_keeper"] = [](Cpu &cpu) {
        static uint64_t flag;
        poll(cpu, flag);
        thread("timer", [] {
            Keeper keeper;
            for (uint64_t ticks = 1;; ticks++) {
                keeper.inc(ns(777));
                keeper.sync();
                flag += ticks % 200 == 0;
            }
        });
    };
    idioms["tied_timers"] = [](Cpu &cpu) {
        for (uint64_t i = 0; i < 6; i++)
            every(sc_gen_unique_name("tied"), 23450, [&cpu, i] { cpu.say("sees timer", i); });
    };
    idioms["out_of_step"] = [](Cpu &cpu) {
        std::vector<Cpu *> cpus = {&cpu};
        while (cpus.size() < 4) {
            cpus.push_back(&make<Cpu>(sc_gen_unique_name("cpu")));
            cpus.back()->cycle = ns(7 + 3 * static_cast<double>(cpus.size()));
        }
        every("timer", 41037, [cpus] {
            for (Cpu *const each : cpus)
                each->irq.write(true);
        });
    };
    idioms["in_step"] = [](Cpu &cpu) {
        std::vector<Cpu *> cpus = {&cpu};
        while (cpus.size() < 4)
            cpus.push_back(&make<Cpu>(sc_gen_unique_name("cpu")));
        every("timer", 137330, [cpus] {
            for (Cpu *const each : cpus)
                each->irq.write(true);
        });
    };
}

void add_notifications(Idioms &idioms)
{
    idioms["kick_now"] = [](Cpu &cpu) {
        auto &start = make<sc_event>("start");
        job(cpu, [&] { wait(start); });
        cpu.now_and_then([&] { start.notify(); });
    };
    idioms["kick_delta"] = [](Cpu &cpu) {
        auto &start = make<sc_event>("start");
        job(cpu, [&] { wait(start); });
        cpu.now_and_then([&] { start.notify(SC_ZERO_TIME); });
    };
    idioms["kick_fifo"] = [](Cpu &cpu) {
        auto &fifo = make<sc_fifo<int>>("queue", 4);
        job(cpu, [&] { fifo.read(); });
        cpu.now_and_then([&] { fifo.nb_write(1); });
    };
    idioms["kick_signal"] = [](Cpu &cpu) {
        auto &start = make<Line>("start");
        job(cpu, [&] { wait(start.value_changed_event()); });
        cpu.now_and_then([&] { start.write(!start.read()); });
    };
    idioms["kick_semaphore"] = [](Cpu &cpu) {
        auto &start = make<sc_semaphore>("start", 0);
        job(cpu, [&] { start.wait(); });
        cpu.now_and_then([&] { start.post(); });
    };
    idioms["kick_queue"] = [](Cpu &cpu) {
        auto &queue = make<sc_event_queue>("queue");
        job(cpu, [&] { wait(queue.default_event()); });
        cpu.now_and_then([&] { queue.notify(ns(30007)); });
    };
    idioms["kick_payloads"] = [](Cpu &cpu) {
        auto &queue = make<tlm_utils::peq_with_get<Cpu>>("queue");
        job(cpu, [&] {
            wait(queue.get_event());
            queue.get_next_transaction();
        });
        cpu.now_and_then([&] { queue.notify(cpu, cpu.keeper->get_local_time() + ns(77)); });
    };
    idioms["one_shot"] = [](Cpu &cpu) {
        cpu.now_and_then([&alarm = alarm_of(cpu)] { alarm.notify(ns(54321)); });
    };
    idioms["watchdog"] = [](Cpu &cpu) {
        cpu.firmware = [&, &alarm = alarm_of(cpu)] {
            if (cpu.steps % 2003 == 555 && cpu.steps < 60000) {
                alarm.cancel();
                alarm.notify(ns(90003));
            }
        };
    };
    idioms["own_signal"] = [](Cpu &cpu) { cpu.now_and_then([&] { cpu.irq.write(true); }); };
    idioms["own_channel"] = [](Cpu &cpu) {
        cpu.firmware = [&, &latch = make<Latch>()] {
            if (cpu.steps % 20011 == 555)
                latch.write(cpu.steps);
            if (latch.value)
                cpu.say("sees", std::exchange(latch.value, 0));
        };
    };
    idioms["polled_event"] = [](Cpu &cpu) {
        cpu.firmware = [&, &event = make<sc_event>("polled")] {
            if (cpu.steps % 20011 == 555)
                event.notify();
            if (event.triggered())
                cpu.say("triggered");
        };
    };
    idioms["short_pulse"] = [](Cpu &cpu) {
        auto &pin = make<Line>("pin");
        job(cpu, [&] { wait(pin.posedge_event()); });
        cpu.firmware = [&] {
            if ((cpu.steps % 20011) / 2 == 278)
                pin.write(cpu.steps % 20011 == 556);
        };
    };
    idioms["unheard"] = [](Cpu &cpu) {
        cpu.with_timer().firmware = [&unheard = make<sc_event>("unheard")] {
            unheard.notify(SC_ZERO_TIME);
        };
    };
}

void add_control(Idioms &idioms)
{
    idioms["spawn"] = [](Cpu &cpu) {
        cpu.now_and_then([&] { thread(sc_gen_unique_name("job"), [&] { interrupt_later(cpu); }); });
    };
    idioms["suspend"] = [](Cpu &cpu) {
        auto timer = every("timer", 33331, [&] { cpu.irq.write(true); });
        cpu.now_and_then(
            [timer, runs = true]() mutable { (runs = !runs) ? timer.resume() : timer.suspend(); });
    };
    idioms["reset"] = [](Cpu &cpu) {
        auto timer = every("timer", 77773, [&] { cpu.irq.write(true); });
        cpu.now_and_then([timer]() mutable { timer.reset(); });
    };
    idioms["mutex"] = [](Cpu &cpu) {
        auto &bus = make<sc_mutex>("bus");
        every("dma", 65003, [&] {
            bus.lock();
            wait(ns(70001));
            bus.unlock();
        });
        cpu.now_and_then([&] {
            bus.lock();
            cpu.say("has the bus", now_ns());
            bus.unlock();
        });
    };
    idioms["sleep"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { wait(cpu.irq.posedge_event()); });
    };
    idioms["sleep_with_timeout"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { wait(ns(60007), cpu.irq.posedge_event()); });
    };
    idioms["waiting_target"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] {
            wait(ns(333));
            cpu.say("served", now_ns());
        });
    };
    idioms["syncing_target"] = [](Cpu &cpu) {
        cpu.now_and_then([&, &alarm = alarm_of(cpu)] {
            const sc_time delay = cpu.keeper->get_local_time();
            wait(delay);
            cpu.say("served", now_ns());
            alarm.notify(ns(3007));
            cpu.keeper->set(SC_ZERO_TIME);
        });
    };
    idioms["overwritten_delay"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { cpu.keeper->set(ns(30)); });
    };
    idioms["uncleared_delay"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { wait(cpu.keeper->get_local_time()); });
    };
    idioms["dropped_time"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { cpu.keeper->reset(); });
    };
}

void add_endings(Idioms &idioms)
{
    idioms["stop"] = [](Cpu &cpu) {
        cpu.with_timer().firmware = [&] {
            if (cpu.steps == 77777)
                sc_stop();
        };
    };
    idioms["pause"] = [](Cpu &cpu) {
        cpu.now_and_then([] { sc_pause(); });
        drive = [&] {
            while (sc_time_stamp() < ns(duration_ns)) {
                sc_start(ns(duration_ns) - sc_time_stamp());
                cpu.say("paused", now_ns());
            }
        };
    };
    idioms["slices"] = [](Cpu &cpu) {
        drive = [&] {
            while (sc_time_stamp() < ns(duration_ns)) {
                sc_start(ns(150003));
                cpu.say("dumped");
                cpu.irq.write(true);
            }
        };
    };
    idioms["thread_ends"] = [](Cpu &cpu) {
        cpu.loop = [&] {
            for (cpu.keeper->reset(); cpu.steps < 77777;) {
                cpu.execute();
                if (cpu.keeper->need_sync())
                    cpu.keeper->sync();
            }
        };
        drive = [] { sc_start(); };
    };
}

void add_time_reads(Idioms &idioms)
{
    idioms["stale_counter"] = [](Cpu &cpu) {
        cpu.now_and_then([&] { cpu.say("time", now_ns()); });
    };
    idioms["deadline"] = [](Cpu &cpu) {
        cpu.firmware = [&, &timeout = make<sc_time>(ns(3000))] {
            if (cpu.steps % 9100 == 0)
                cpu.say("deadline", (sc_time_stamp() + timeout).value());
        };
    };
    idioms["polled_counter"] = [](Cpu &cpu) {
        cpu.with_timer().firmware = [&, &delay = make<sc_time>(), &time = make<sc_time>()] {
            delay = cpu.keeper->get_local_time() + cpu.cycle;
            time = sc_time_stamp() + delay;
            if (cpu.steps % 20011 == 555)
                cpu.say("time", time.value());
        };
    };
    idioms["waveform"] = [](Cpu &cpu) {
        static uint64_t phase;
        sc_trace_file *const file = sc_create_vcd_trace_file("waves");
        sc_trace(file, phase, "phase");
        cpu.with_timer().now_and_then([] { phase++; });
        drive = [file] {
            sc_start(ns(duration_ns));
            sc_close_vcd_trace_file(file);
        };
    };
}

void add_keepers(Idioms &idioms)
{
    idioms["half_quantum"] = [](Cpu &cpu) { cpu.with_timer().keeper = &make<HalfKeeper>(); };
    idioms["double_quantum"] = [](Cpu &cpu) { cpu.with_timer().keeper = &make<DoubleKeeper>(); };
    idioms["batch"] = [](Cpu &cpu) {
        run_batches(cpu, [&] { return std::max(1.0, Keeper::get_global_quantum() / cpu.cycle); });
    };
    idioms["half_batch"] = [](Cpu &cpu) {
        run_batches(cpu,
                    [&] { return std::max(1.0, Keeper::get_global_quantum() / cpu.cycle / 2); });
    };
    idioms["restored_quantum"] = [](Cpu &cpu) {
        cpu.with_timer().acknowledge = [&] {
            const sc_time usual = Keeper::get_global_quantum();
            Keeper::set_global_quantum(SC_ZERO_TIME);
            cpu.keeper->sync();
            cpu.irq.write(false);
            Keeper::set_global_quantum(usual);
        };
    };
    idioms["no_keeper"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            for (sc_time local;;) {
                cpu.execute_only();
                if ((local += cpu.cycle) >= Keeper::get_global_quantum())
                    wait(std::exchange(local, SC_ZERO_TIME));
            }
        };
    };
    idioms["method"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [] {};
        method("step", nullptr, [&] {
            cpu.keeper->reset();
            do
                cpu.execute();
            while (!cpu.keeper->need_sync());
            next_trigger(cpu.keeper->get_local_time());
        });
    };
    idioms["slow_cycle"] = [](Cpu &cpu) {
        cpu.with_timer().cycle = ns(370);
        every("observer", 77773, [&] { cpu.say("is at", cpu.keeper->get_current_time().value()); });
    };
    idioms["wakeable_sync"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            for (;;) {
                cpu.keeper->reset();
                do
                    cpu.execute();
                while (!cpu.keeper->need_sync());
                wait(cpu.keeper->get_local_time(), cpu.irq.posedge_event());
            }
        };
    };
    idioms["shortest_slice"] = [](Cpu &cpu) {
        run_batches(cpu, [&] { return std::max(7.0, Keeper::get_global_quantum() / cpu.cycle); });
    };
    idioms["static_keeper"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            static Keeper keeper;
            for (keeper.reset();;) {
                cpu.execute_only();
                keeper.inc(cpu.cycle);
                if (keeper.need_sync())
                    keeper.sync();
            }
        };
    };
    idioms["slow_instruction"] = [](Cpu &cpu) {
        cpu.with_timer().now_and_then([&] { cpu.keeper->inc(ns(86805)); });
    };
    idioms["timeless_boot"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&, usual = cpu.loop] {
            for (int i = 0; i < 20000; i++)
                cpu.keeper->sync();
            usual();
        };
    };
}

// These are not simply exact and fast at a quantum of 0, so each has a test of its own.
void add_specials(Idioms &idioms)
{
    idioms["_whole_cycles"] = [](Cpu &cpu) {
        cpu.cycle = ns(13);
        run_batches(cpu, [&] {
            return tlm::tlm_global_quantum::instance().compute_local_quantum() / cpu.cycle;
        });
    };
    idioms["_waits_its_quantum"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            for (;;) {
                const sc_time quantum = Keeper::get_global_quantum();
                for (uint64_t left = quantum.value() / cpu.cycle.value(); left > 0; left--)
                    cpu.execute_only();
                wait(quantum);
            }
        };
    };
    idioms["_copied_early"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&, copy = Keeper::get_global_quantum()] {
            run_until_local(cpu, [copy] { return copy; });
        };
    };
    idioms["_copied_late"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            run_until_local(cpu, [copy = Keeper::get_global_quantum()] { return copy; });
        };
    };
    idioms["_private_quantum"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] { run_until_local(cpu, [] { return ns(quantum_ns); }); };
    };
    idioms["_long_steps"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] { run_until_local(cpu, [] { return ns(3000); }); };
    };
    idioms["_lone_keeper"] = [](Cpu &) {
        make<Cpu>("lone").with_timer().keeper = &make<LoneKeeper>();
    };
    idioms["_stubborn_keeper"] = [](Cpu &cpu) {
        cpu.with_timer().keeper = &make<StubbornKeeper>();
    };
}

void add_slow_specials(Idioms &idioms)
{
    idioms["_refreshed_copy"] = [](Cpu &cpu) {
        cpu.with_timer().loop = [&] {
            for (sc_time local, copy;;) {
                if (cpu.steps % 5003 == 0)
                    copy = Keeper::get_global_quantum();
                cpu.execute_only();
                if ((local += cpu.cycle) >= copy)
                    wait(std::exchange(local, SC_ZERO_TIME));
            }
        };
    };
    idioms["_timer_between_slices"] = [](Cpu &cpu) {
        cpu.cycle = ns(125);
        cpu.loop = [&] {
            for (sc_time deadline = ns(77777);;) {
                do
                    cpu.execute();
                while (!cpu.keeper->need_sync());
                cpu.keeper->sync();
                if (cpu.keeper->get_current_time() >= deadline) {
                    cpu.say("is due");
                    deadline += ns(77777);
                }
            }
        };
    };
    idioms["_tlm_fifo"] = [](Cpu &cpu) {
        auto &fifo = make<tlm::tlm_fifo<int>>("queue", 4);
        every("receiver", 210037, [&] { fifo.put(7); });
        cpu.firmware = [&] {
            if (int value; fifo.nb_get(value))
                cpu.say("received", value);
        };
    };
    idioms["_busy_kicks"] = [](Cpu &cpu) {
        auto &fifo = make<sc_fifo<int>>("queue", 4);
        every("sender", 13007, [&] { fifo.nb_write(1); });
        cpu.firmware = [&] {
            if (int value; cpu.steps % 997 == 0 && fifo.nb_read(value))
                cpu.say("received", value);
        };
    };
    idioms["_busy_timer"] = [](Cpu &cpu) {
        static uint64_t flag;
        cpu.with_timer();
        every("busy", 170, [] {});
        every("receiver", 210037, [] { flag = 1; });
        poll(cpu, flag);
    };
    idioms["_busy_cpu"] = [](Cpu &cpu) {
        static uint64_t sum;
        cpu.with_timer().firmware = [&, &counter = make<sc_signal<uint64_t>>("counter")] {
            log_time(sum);
            counter.write(cpu.steps);
        };
    };
}
} // namespace

int sc_main(int argc, char **argv)
{
    Idioms idioms;
    for (const auto add : {add_devices, add_notifications, add_control, add_endings, add_time_reads,
                           add_keepers, add_specials, add_slow_specials})
        add(idioms);
    if (argc < 3) {
        for (const auto &idiom : idioms)
            std::cout << idiom.first << '\n';
        return 0;
    }
    quantum_ns = std::stod(argv[2]);
    duration_ns = 1000 * (argc > 3 ? std::stod(argv[3]) : 1003.333);
    drive = [] { sc_start(ns(duration_ns)); };
    Keeper::set_global_quantum(ns(quantum_ns));
    Cpu &cpu = make<Cpu>("cpu");
    idioms.at(argv[1])(cpu);
    drive();
    cpu.say("ended", now_ns());
    return 0;
}
