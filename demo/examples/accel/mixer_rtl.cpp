/* A Verilator model as a device. */
#include "Vmixer.h"
#include "mixer.h"

#include <deque>
#include <memory>

namespace
{

struct Request {
    uint32_t word;
    bool is_answered;
};

/* A deque keeps its items in place, and answers may come in any order. */
struct Channel {
    std::deque<Request> open;
    uint64_t retired = 0;

    bool take_answer(uint32_t &word)
    {
        if (open.empty() || !open.front().is_answered)
            return false;
        word = open.front().word;
        open.pop_front();
        retired++;
        return true;
    }
};

struct Mixer {
    VerilatedContext context;
    std::unique_ptr<Vmixer> model;
    specfork_port *port = nullptr;
    uint64_t addresses[2] = {}; /* of reads and of writes, as are these: */
    Channel channels[2];
};

void send(Mixer &mixer, int is_write, uint32_t index, uint32_t word)
{
    Channel &channel = mixer.channels[is_write];
    const uint64_t id = 2 * (channel.retired + channel.open.size()) + (is_write ? 1 : 0);
    channel.open.push_back({word, false});
    (void)specfork_port_dma(mixer.port, id, mixer.addresses[is_write] + sizeof word * index,
                            &channel.open.back().word, sizeof word, is_write);
}

void answer(void *context, uint64_t id, int /* error */)
{
    Channel &channel = static_cast<Mixer *>(context)->channels[id % 2];
    channel.open[id / 2 - channel.retired].is_answered = true;
}

uint64_t clock_once(void *context, uint64_t cycle)
{
    Mixer &mixer = *static_cast<Mixer *>(context);
    Vmixer &model = *mixer.model;
    uint32_t unused;
    model.read_answered = mixer.channels[0].take_answer(model.read_word);
    model.write_answered = mixer.channels[1].take_answer(unused);
    model.clock = 0;
    model.eval();
    if (model.read)
        send(mixer, 0, model.read_index, 0);
    if (model.write)
        send(mixer, 1, model.write_index, model.write_word);
    model.clock = 1;
    model.eval();
    model.start = 0;
    if (model.done)
        specfork_port_interrupt(mixer.port, 1);
    return model.busy ? cycle + 1 : SPECFORK_NEVER;
}

int access(void *context, uint64_t offset, size_t /* size */, uint64_t *value, int is_write)
{
    Mixer &mixer = *static_cast<Mixer *>(context);
    const bool is_busy = mixer.model->busy || mixer.model->start;
    if (!is_write) {
        *value = is_busy;
    } else if (offset == MIXER_CLEAR) {
        specfork_port_interrupt(mixer.port, 0);
    } else if (offset == MIXER_START && !is_busy) {
        mixer.model->start = 1;
        mixer.model->count = static_cast<uint32_t>(*value);
    } else if (!is_busy) {
        mixer.addresses[offset == MIXER_TARGET] = *value;
    }
    return 0;
}

} // namespace

specfork_port *mixer_attach_rtl(specfork_accel *accel, uint64_t period, specfork_level *memory)
{
    auto *const mixer = new Mixer;
    mixer->context.threads(1); /* specfork cannot fork Verilator's pool */
    mixer->model = std::make_unique<Vmixer>(&mixer->context);
    specfork_device device = {};
    device.size = sizeof device;
    device.name = "mixer";
    device.period = period;
    device.memory = memory;
    device.access = access;
    device.clock = clock_once;
    device.answer = answer;
    device.destroy = [](void *context) { delete static_cast<Mixer *>(context); };
    device.context = mixer;
    specfork_port *const port = mixer->port = specfork_accel_attach(accel, &device);
    if (!port)
        delete mixer;
    return port;
}
