/* A device whose clock never stops, and which does nothing else. */
#include <specfork-plugin.h>

static int access_register(void *context, uint64_t offset, size_t size, uint64_t *value,
                           int is_write)
{
    (void)context, (void)offset, (void)size, (void)is_write;
    *value = 0;
    return 0;
}

static uint64_t run_cycle(void *context, uint64_t cycle)
{
    (void)context;
    return cycle + 1000;
}

struct specfork_port *specfork_plugin_attach(const struct specfork_plugin *plugin)
{
    const struct specfork_device device = {.size = sizeof device,
                                           .period = plugin->period,
                                           .memory = plugin->memory,
                                           .access = access_register,
                                           .clock = run_cycle};
    return specfork_accel_attach(plugin->accel, &device);
}
