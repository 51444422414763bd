// A C++ model: scopes, overloads, a template, a virtual call, and an exception through the hook.
#include <cstdint>
#include <cstdio>
#include <stdexcept>

namespace vp
{
struct Line {
    virtual void raise(uint64_t when) = 0;
    virtual ~Line() = default;
};

template <int width> struct Cpu : Line {
    uint64_t now = 0;
    uint64_t next = 777;
    bool pending = false;

    __attribute__((noinline)) void raise(uint64_t when) override
    {
        pending = when > 0;
    }

    __attribute__((noinline)) void run(const char *why)
    {
        std::puts(why);
    }

    __attribute__((noinline)) void run(unsigned ticks)
    {
        if (pending)
            std::printf("interrupt at %lu\n", now);
        pending = false;
        now += ticks;
        Line *volatile const line = this;
        for (; next < now; next += 2345)
            line->raise(next);
        if (now == 20000)
            throw std::runtime_error("halfway");
    }
};

template struct Cpu<32>;
} // namespace vp

int main()
{
    vp::Cpu<32> cpu;
    for (int i = 0; i < 80; i++) {
        try {
            cpu.run(500U);
        } catch (const std::exception &error) {
            cpu.run(error.what());
        }
    }
    return 0;
}
