/* specfork: devices and policies for `specfork native`. See specfork_plugin(3).
 *
 * A plug-in is a shared object that defines one of the two functions. specfork fills in the
 * structs, which may grow at the end. Times are nanoseconds of virtual time. */
#ifndef SPECFORK_PLUGIN_H
#define SPECFORK_PLUGIN_H

#include <specfork-accel.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPECFORK_PLUGIN_TICKS_PER_NS 1000

struct specfork_plugin {
    size_t size;
    struct specfork_accel *accel; /* of this device alone; its ticks are picoseconds */
    uint64_t period;              /* of its clock, in ticks */
    struct specfork_level *memory;
    /* The value of NAME=VALUE in the flag, or NULL. A name that is not asked for is refused. */
    const char *(*option)(const struct specfork_plugin *plugin, const char *name);
};

/* Called once for each device. Returns what specfork_accel_attach() does. */
__attribute__((visibility("default"))) struct specfork_port *
specfork_plugin_attach(const struct specfork_plugin *plugin);

struct specfork_thread {
    size_t size;
    int64_t id; /* as gettid() gives it */
    int64_t nice;
    uint64_t is_running; /* it has a core */
    uint64_t since;      /* when it got the core, or began to wait for one */
    uint64_t busy;       /* its time on a core so far */
    uint64_t share;      /* the same weighted by `nice`, with no credit for long sleeps */
};

/* The threads with the lowest ranks get the cores; in a tie, nothing changes. It is called in
 * signal handlers of any process, so it may only compute. */
__attribute__((visibility("default"))) uint64_t
specfork_plugin_rank(const struct specfork_thread *thread);

#ifdef __cplusplus
}
#endif

#endif
