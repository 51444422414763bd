/* The JPEG decoder as a device of `specfork native`. */
#include "jpeg/decoder.h"

#include <specfork-plugin.h>

struct specfork_port *specfork_plugin_attach(const struct specfork_plugin *plugin)
{
    const struct jpeg_decoder *const decoder =
        jpeg_decoder_attach(plugin->accel, plugin->period, plugin->memory);
    return decoder ? decoder->port : NULL;
}
