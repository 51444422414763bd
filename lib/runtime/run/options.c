#include "runtime/run/options.h"

#include "base/duration.h"
#include "base/message.h"
#include "base/sized.h"
#include "contract/choices.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define FIRST_RELEASED_SIZE SF_SIZE_THROUGH(struct specfork_options, save_hints)

static const char *const mode_names[] = {SF_MODE_NAMES, NULL};
static const char *const forecast_names[] = {SF_FORECAST_NAMES, NULL};
static const char *const switch_names[] = {"0",    "1",   "no", "yes", "false",
                                           "true", "off", "on", NULL};

const char *sf_mode_name(enum sf_mode mode)
{
    return mode_names[mode];
}

const char *sf_forecast_name(enum sf_forecast_kind forecast)
{
    return forecast_names[forecast];
}

static const char *setting(const char *variable, const char *otherwise)
{
    const char *const value = secure_getenv(variable);
    return value && *value ? value : otherwise;
}

static bool read_choice(const char *variable, const char *given, const char *const *names,
                        unsigned *choice)
{
    const char *const text = setting(variable, given);
    if (!text || !*text)
        return true;
    char list[128] = "";
    for (unsigned i = 0; names[i]; i++) {
        if (strcasecmp(text, names[i]) == 0) {
            *choice = i;
            return true;
        }
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", names[i]);
    }
    sf_say("'%s' is not a value of %s%s; use one of: %s", text, variable,
           text == given ? " (given in the options struct)" : "", list);
    return false;
}

static bool read_ticks(const char *variable, uint64_t ticks_per_second, uint64_t *ticks)
{
    const char *const text = setting(variable, NULL);
    const char *const fault = text ? sf_parse_duration(text, ticks_per_second, ticks) : NULL;
    if (fault)
        sf_say("'%s' is not a value of %s: %s; give a whole number%s", text, variable, fault,
               ticks_per_second ? " of ticks, or a time such as 100ns" : ", such as 100");
    return !fault;
}

static bool read_path(const char *variable, const char *given, char path[PATH_MAX])
{
    const char *const text = setting(variable, given);
    path[0] = '\0';
    if (!text || !*text)
        return true;
    if (text[0] != '/' && !getcwd(path, PATH_MAX)) {
        sf_say("%s: the current directory is gone; give an absolute path", variable);
        return false;
    }
    const size_t used = strlen(path);
    const int length = snprintf(path + used, PATH_MAX - used, "%s%s", used ? "/" : "", text);
    if ((size_t)length < PATH_MAX - used)
        return true;
    sf_say("%s: the path is longer than %d bytes; give a shorter one", variable, PATH_MAX - 1);
    return false;
}

static bool read_private(struct sf_options *options)
{
    uint64_t probe = SF_PROBE_NONE;
    options->patience = 1;
    options->probe_window = (struct sf_span){0, SF_NEVER};
    const bool valid = read_ticks("SPECFORK_PRIVATE_PATIENCE", 0, &options->patience) &&
                       read_ticks("SPECFORK_PRIVATE_SPARE_EVERY", 0, &options->spare_every) &&
                       read_ticks(SF_PROBE_KIND_VARIABLE, 0, &probe) &&
                       read_ticks(SF_PROBE_FROM_VARIABLE, 0, &options->probe_window.from) &&
                       read_ticks(SF_PROBE_UNTIL_VARIABLE, 0, &options->probe_window.until) &&
                       read_ticks(SF_SIDE_BY_SIDE_VARIABLE, 0, &options->side_by_side);
    options->probe = (enum sf_probe_kind)probe;
    return valid;
}

int sf_options_read(struct sf_options *options, const struct specfork_options *given)
{
    struct specfork_options base = {0};
    const int error =
        given ? sf_copy_sized("specfork_start", &base, sizeof base, given, FIRST_RELEASED_SIZE) : 0;
    if (error)
        return error;

    unsigned mode = SF_AUTO;
    unsigned forecast = SF_FORECAST_AUTO;
    unsigned strict = base.strict != 0;
    const bool valid = read_private(options) &&
                       read_choice("SPECFORK_MODE", base.mode, mode_names, &mode) &&
                       read_choice("SPECFORK_STRICT", NULL, switch_names, &strict) &&
                       read_ticks("SPECFORK_TICKS_PER_SECOND", 0, &base.ticks_per_second) &&
                       read_ticks("SPECFORK_LEAD", base.ticks_per_second, &base.lead) &&
                       read_ticks("SPECFORK_SETTLE", base.ticks_per_second, &base.settle) &&
                       read_choice("SPECFORK_FORECAST", base.forecast, forecast_names, &forecast) &&
                       read_path("SPECFORK_REPORT", base.report, options->report) &&
                       read_path("SPECFORK_HINTS", base.hints, options->hints) &&
                       read_path("SPECFORK_SAVE_HINTS", base.save_hints, options->save_hints);
    if (forecast == SF_FORECAST_AUTO && mode != SF_AUTO)
        forecast = SF_FORECAST_NONE;
    if (forecast == SF_FORECAST_RUN_ON)
        forecast = SF_FORECAST_PERIODIC;
    options->forecast = (enum sf_forecast_kind)forecast;
    options->mode = (enum sf_mode)mode;
    options->strict = strict % 2;
    options->ticks_per_second = base.ticks_per_second;
    options->lead = base.lead;
    options->settle = base.settle;
    if (valid && mode == SF_OFF && forecast == SF_FORECAST_SCOUT) {
        sf_say("forecast %s forks, and mode off does not; choose another mode",
               forecast_names[forecast]);
        return -EINVAL;
    }
    return valid ? 0 : -EINVAL;
}
