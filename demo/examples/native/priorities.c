/* A policy for `specfork native`: the lowest `nice` always wins, and equals share fairly.
 *
 *   cc -shared -fPIC priorities.c $(pkg-config --cflags specfork) -o priorities.so
 *   specfork native --policy ./priorities.so -- ./program */
#include <specfork-plugin.h>

uint64_t specfork_plugin_rank(const struct specfork_thread *thread)
{
    return (uint64_t)(thread->nice + 20) << 56 | thread->share >> 8;
}
