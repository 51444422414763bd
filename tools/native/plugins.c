#include "native/plugins.h"

#include "arguments/flags.h"
#include "base/duration.h"
#include "io/memory.h"
#include "io/status.h"
#include "launch/preloading.h"
#include "native/accelerator.h"
#include "native/world/cores.h"

#include <dlfcn.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_OPTIONS 32
#define TICKS_PER_SECOND (SF_SECOND * SPECFORK_PLUGIN_TICKS_PER_NS)
#define MAX_MEGAHERTZ 1e6

static struct {
    const char *name;
    const char *value;
    bool was_asked_for;
} options[MAX_OPTIONS];
static size_t option_count;

static const char *find_option(const struct specfork_plugin *plugin, const char *name)
{
    (void)plugin;
    const char *value = NULL;
    for (size_t i = 0; i < option_count; i++) {
        if (strcmp(options[i].name, name) == 0) {
            options[i].was_asked_for = true;
            value = options[i].value;
        }
    }
    return value;
}

static const char *option_or(const char *name, const char *fallback)
{
    const char *const value = find_option(NULL, name);
    return value ? value : fallback;
}

/* Returns the first word. The plug-in may keep the values. */
static const char *parse(const char *specification)
{
    char *rest = format_text("%s", specification);
    const char *const plugin = strsep(&rest, ",");
    for (option_count = 0; rest; option_count++) {
        char *value = strsep(&rest, ",");
        const char *const name = strsep(&value, "=");
        if (!value || option_count == MAX_OPTIONS)
            errx(STATUS_FAILED,
                 "'%s' is not a value of --device: give PLUGIN, and up to %d times "
                 ",NAME=VALUE",
                 specification, MAX_OPTIONS);
        options[option_count].name = name;
        options[option_count].value = value;
        options[option_count].was_asked_for = false;
    }
    return plugin;
}

static uint64_t time_option(const char *name, const char *fallback, uint64_t per_second)
{
    const char *const text = option_or(name, fallback);
    uint64_t ticks = 0;
    const char *const fault = sf_parse_duration(text, per_second, &ticks);
    if (fault || (ticks > 0 && !sf_duration_has_unit(text)) || ticks > per_second)
        errx(STATUS_FAILED, "'%s' is not a device's %s; give a time of up to 1s, such as 100ns",
             text, name);
    return ticks;
}

/* A name alone is one of those that come with specfork. */
static char *find_file(const char *name)
{
    if (strchr(name, '/') || access(name, F_OK) == 0) {
        char *const path = realpath(name, NULL);
        return path ? path : format_text("%s", name);
    }
    char *const folder = preloading_folder();
    char *const path = format_text("%s/device-%s.so", folder, name);
    free(folder);
    return path;
}

static void *find_function(const char *name, const char *file, const char *function)
{
    void *const plugin = dlopen(file, RTLD_NOW);
    if (!plugin)
        errx(STATUS_FAILED, "cannot load the plug-in '%s': %s; see specfork_plugin(3)", name,
             dlerror());
    void *const found = dlsym(plugin, function);
    if (!found)
        errx(STATUS_FAILED, "the plug-in '%s' lacks %s; see specfork_plugin(3)", name, function);
    return found;
}

#define FIND(function) (__extension__(__typeof__(function) *) find_function(name, file, #function))

static void name_device(struct device *device, size_t count)
{
    const char *const path = find_option(NULL, "path");
    if (path && (count > 1 || *path != '/' || strlen(path) >= sizeof device->path))
        errx(STATUS_FAILED,
             "'%s' cannot be a device's path; give each device its own, from / and "
             "of less than %d bytes",
             path, PATH_SIZE);
    if (path)
        (void)snprintf(device->path, sizeof device->path, "%s", path);
    else
        (void)snprintf(device->path, sizeof device->path, "/dev/uio%d", world->device_count);
    for (const struct device *other = world->devices; other < device; other++) {
        if (strcmp(other->path, device->path) == 0)
            errx(STATUS_FAILED, "two devices have the path '%s'; give each its own", device->path);
    }
}

/* The command does not link libspecfork-accel, so it uses the copy that the plug-in has loaded. */
static void attach(const char *name, const char *file, size_t count)
{
    if (world->device_count == MAX_DEVICES)
        errx(STATUS_FAILED, "there are more than %d devices; use fewer", MAX_DEVICES);
    __typeof__(specfork_plugin_attach) *const attach_device = FIND(specfork_plugin_attach);
    struct accelerator *const accelerator = &accelerators[world->device_count];
    *accelerator = (struct accelerator){.name = name,
                                        .device = &world->devices[world->device_count],
                                        .advance = FIND(specfork_accel_advance),
                                        .next = FIND(specfork_accel_next),
                                        .access = FIND(specfork_accel_access)};
    name_device(accelerator->device, count);
    accelerator->access_time = time_option("access", "200ns", SF_SECOND);

    const struct specfork_accel_options platform = accelerator_platform(accelerator);
    const struct specfork_level_options memory = {
        sizeof memory, "memory", .latency = time_option("latency", "100ns", TICKS_PER_SECOND)};
    const double megahertz =
        flags_number("device's mhz", option_or("mhz", "1000"), 1e-3, MAX_MEGAHERTZ);
    accelerator->accel = FIND(specfork_accel_create)(&platform);
    const struct specfork_plugin plugin = {
        sizeof plugin, accelerator->accel, (uint64_t)(MAX_MEGAHERTZ / megahertz + 0.5),
        FIND(specfork_accel_add_level)(accelerator->accel, &memory), find_option};
    accelerator->port = plugin.memory ? attach_device(&plugin) : NULL;
    if (!accelerator->port)
        errx(STATUS_FAILED, "the plug-in '%s' has made no device; check its options", name);
    world->device_count++;
    accelerator_note_change(accelerator, 0);
    accelerator->device->due = accelerator_due(accelerator); /* it may start by itself */
}

void plugins_add_devices(const char *specification)
{
    const char *const name = parse(specification);
    char *const file = find_file(name);
    const size_t count = flags_count("device's count", option_or("count", "1"), MAX_DEVICES);
    for (size_t i = 0; i < count; i++)
        attach(name, file, count);
    for (size_t i = 0; i < option_count; i++) {
        if (!options[i].was_asked_for)
            errx(STATUS_FAILED,
                 "the device '%s' has no option '%s'; all have count, path, mhz, "
                 "latency and access",
                 name, options[i].name);
    }
    free(file);
}

char *plugins_set_policy(const char *name)
{
    world->policy = strcmp(name, "fair") == 0   ? POLICY_FAIR
                    : strcmp(name, "fifo") == 0 ? POLICY_FIFO
                                                : POLICY_PLUGIN;
    if (world->policy != POLICY_PLUGIN)
        return NULL;
    char *const file = realpath(name, NULL);
    if (!file)
        err(STATUS_FAILED, "'%s' is not a value of --policy: give fair, fifo or a plug-in", name);
    cores_rank = FIND(specfork_plugin_rank);
    return file;
}
