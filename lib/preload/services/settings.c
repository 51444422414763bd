#include "preload/services/settings.h"

#include "base/duration.h"
#include "contract/probe.h"
#include "preload/services/memory.h"
#include "preload/services/status.h"

#include <stdlib.h>
#include <string.h>

bool preload_is_plain;
bool preload_is_probed;
bool preload_is_unchecked;

struct text_list preload_read_list(const char *variable, const char *separators)
{
    const char *const value = secure_getenv(variable);
    struct text_list list = {0, NULL};
    if (!value || !*value)
        return list;
    list.items = preload_allocate(strlen(value) * sizeof *list.items);
    for (const char *at = value; *at; at += strspn(at, separators)) {
        at += strspn(at, " \t");
        size_t length = strcspn(at, separators);
        const char *const item = at;
        at += length;
        while (length > 0 && strchr(" \t\r", item[length - 1]))
            length--;
        if (length > 0)
            list.items[list.count++] = memcpy(preload_allocate(length + 1), item, length);
    }
    return list;
}

const char *preload_setting(const char *variable)
{
    const char *const setting = secure_getenv(variable);
    return setting && *setting ? setting : NULL;
}

bool preload_setting_is(const char *variable, const char *value, const char *otherwise)
{
    const char *const setting = preload_setting(variable);
    return strcasecmp(setting ? setting : otherwise, value) == 0;
}

uint64_t preload_read_time(const char *variable, uint64_t ticks_per_second, uint64_t otherwise)
{
    const char *const text = secure_getenv(variable);
    uint64_t ticks = otherwise;
    const char *const fault =
        text && *text ? sf_parse_duration(text, ticks_per_second, &ticks) : NULL;
    if (fault)
        status_fail("%s=%s: %s", variable, text, fault);
    return ticks;
}

void preload_read_mode(void)
{
    preload_is_probed = !preload_setting_is(SF_PROBE_KIND_VARIABLE, "", "");
    preload_is_unchecked = preload_setting_is("SPECFORK_UNCHECKED", "1", "");
    preload_is_plain = preload_setting_is("SPECFORK_MODE", "off", "") &&
                       preload_setting_is("SPECFORK_HINTS", "", "") &&
                       (preload_setting_is("SPECFORK_FORECAST", "auto", "auto") ||
                        preload_setting_is("SPECFORK_FORECAST", "none", ""));
}
