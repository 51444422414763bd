#include "arguments/flags.h"

#include "arguments/help.h"
#include "arguments/recipe.h"
#include "base/compiler.h"
#include "base/duration.h"
#include "base/units.h"
#include "contract/access_format.h"
#include "contract/choices.h"
#include "contract/specification.h"
#include "io/memory.h"
#include "io/status.h"

#include <ctype.h>
#include <err.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define FINEST_TICKS_PER_SECOND UINT64_C(1000000000000000)
#define MAX_OWN_FLAGS 24
#define LONGEST_SECONDS 1e9
#define FIRST_CODE 256
#define FIRST_OPTION 2

enum kind {
    CHOICE,
    DURATION,
    COUNT,
    PATH,
    SWITCH,
    PLACE,
    /* These can be repeated, and name something to hook. */
    GLOB,
    CONDITION,
    ACCESS,
    FUNCTION
};

static const char *const modes[] = {SF_MODE_NAMES, NULL};
static const char *const forecasts[] = {SF_FORECAST_NAMES, NULL};
static const char *const tie_orders[] = {"kernel", "fixed", NULL};

static const char *const dmi_answers[] = {"allow", "deny", NULL};

static const struct option_flag {
    const char *name;
    enum kind kind;
    enum argument_rule rule;
    const char *const *choices;
} option_flags[] = {
    {.name = "mode", .kind = CHOICE, .choices = modes},
    {.name = "forecast", .kind = CHOICE, .choices = forecasts},
    {.name = "lead", .kind = DURATION},
    {.name = "settle", .kind = DURATION},
    {.name = "ticks-per-second", .kind = COUNT},
    {.name = "strict", .kind = SWITCH},
    {.name = "report", .kind = PATH},
    {.name = "hints", .kind = PATH},
    {.name = "save-hints", .kind = PATH},
    {.name = "denylist", .kind = PATH},
    {.name = "ties", .kind = CHOICE, .choices = tie_orders},
    {.name = "global-quantum", .kind = DURATION},
    {.name = "finest-quantum", .kind = DURATION},
    {.name = "watch", .kind = GLOB},
    {.name = "step", .kind = FUNCTION, .rule = ARGUMENT_OPTIONAL},
    {.name = "slice", .kind = FUNCTION, .rule = ARGUMENT_OPTIONAL},
    {.name = "quantum", .kind = FUNCTION, .rule = ARGUMENT_NONE},
    {.name = "event", .kind = FUNCTION, .rule = ARGUMENT_OPTIONAL},
    {.name = "until", .kind = FUNCTION, .rule = ARGUMENT_REQUIRED},
    {.name = "change", .kind = CONDITION},
    {.name = "while", .kind = CONDITION},
    {.name = "clock", .kind = PLACE},
    {.name = "elapsed", .kind = PLACE},
    {.name = "cpu", .kind = PLACE},
    {.name = "unchecked", .kind = SWITCH},
    {.name = "read", .kind = ACCESS},
    {.name = "write", .kind = ACCESS},
    {.name = "dmi", .kind = CHOICE, .choices = dmi_answers},
};
enum {
    OPTION_FLAGS = SF_COUNT(option_flags)
};

const char *setting(const char *variable)
{
    const char *const value = getenv(variable);
    return value && *value ? value : NULL;
}

static const char *variable_of(const struct option_flag *flag)
{
    static char variable[64];
    (void)snprintf(variable, sizeof variable, "SPECFORK_%s", flag->name);
    for (char *at = variable; *at; at++)
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    return variable;
}

void flags_add_setting(struct words *settings, const char *flag, const char *value)
{
    const struct option_flag *option = option_flags;
    while (strcmp(option->name, flag) != 0)
        option++;
    const char *const variable = variable_of(option);
    const size_t length = strlen(variable);
    const char *before = setting(variable);
    for (size_t i = 0; i < settings->count; i++) {
        if (strncmp(settings->items[i], variable, length) == 0 && settings->items[i][length] == '=')
            before = settings->items[i] + length + 1;
    }
    const bool is_repeated = before && option->kind >= GLOB;
    words_add(settings, format_text("%s=%s%s%s", variable, is_repeated ? before : "",
                                    is_repeated ? ";" : "", value));
}

bool flags_name_hooks(void)
{
    for (size_t i = 0; i < OPTION_FLAGS; i++) {
        if (option_flags[i].kind >= GLOB && setting(variable_of(&option_flags[i])))
            return true;
    }
    return false;
}

static bool is_adapter_implied;

void flags_imply_adapter(void)
{
    is_adapter_implied = true;
}

bool flags_use_adapter(void)
{
    return is_adapter_implied || flags_name_hooks();
}

bool flags_name_time(void)
{
    return setting("SPECFORK_STEP") || setting("SPECFORK_SLICE") || setting("SPECFORK_UNTIL") ||
           setting("SPECFORK_QUANTUM");
}

unsigned long flags_checksum(void)
{
    uLong checksum = 0;
    for (size_t i = 0; i < OPTION_FLAGS; i++) {
        const char *const value =
            option_flags[i].kind == PATH ? NULL : setting(variable_of(&option_flags[i]));
        if (value) {
            checksum = crc32_z(checksum, (const Bytef *)option_flags[i].name,
                               strlen(option_flags[i].name));
            checksum = crc32_z(checksum, (const Bytef *)value, strlen(value) + 1);
        }
    }
    return checksum;
}

static const char *check_choice(const char *const *choices, const char *text)
{
    static char remedy[256];
    size_t used = (size_t)snprintf(remedy, sizeof remedy, "use one of:");
    for (size_t i = 0; choices[i]; i++) {
        if (strcasecmp(text, choices[i]) == 0)
            return NULL;
        used += (size_t)snprintf(remedy + used, sizeof remedy - used, "%s %s", i ? "," : "",
                                 choices[i]);
    }
    return remedy;
}

static const char *check_access(const struct option_flag *flag, const char *text)
{
    struct access_format format;
    char *const copy = format_text("%s", text);
    const char *const fault = access_format_parse(copy, strcmp(flag->name, "write") == 0, &format);
    free(copy);
    return fault;
}

/* Returns NULL, or what is wrong with the value. */
static const char *check(const struct option_flag *flag, const char *text)
{
    uint64_t ticks;
    struct specification specification;
    if (!*text)
        return "it is empty";
    switch (flag->kind) {
    case CHOICE: return check_choice(flag->choices, text);
    case DURATION: return sf_parse_duration(text, FINEST_TICKS_PER_SECOND, &ticks);
    case COUNT: return sf_parse_duration(text, 0, &ticks);
    case ACCESS: return check_access(flag, text);
    case FUNCTION: return specification_parse(text, flag->rule, &specification);
    default: return NULL;
    }
}

static void set_option(const struct option_flag *flag, const char *text)
{
    static bool seen[OPTION_FLAGS];
    const bool is_repeated = seen[flag - option_flags];
    seen[flag - option_flags] = true;
    const char *const fault = check(flag, text);
    if (fault)
        errx(STATUS_FAILED, "'%s' is not a value of --%s: %s", text, flag->name, fault);
    const char *const variable = variable_of(flag);
    /* A script may change directory before it starts the simulator. */
    char *const folder = flag->kind == PATH && *text != '/' ? getcwd(NULL, 0) : NULL;
    char *const value = flag->kind >= GLOB && is_repeated
                            ? format_text("%s;%s", getenv(variable), text)
                        : folder ? format_text("%s/%s", folder, text)
                                 : format_text("%s", text);
    (void)setenv(variable, value, 1);
    free(value);
    free(folder);
}

static void set_own(const struct flag *flag, const char *text)
{
    if (flag->is_set)
        *flag->is_set = true;
    else if (flag->add)
        flag->add(text);
    else
        *flag->value = text;
}

static struct {
    const char *path;
    const struct flag *own;
} recipe;

/* A command that has no --ignore has no use for it. */
static const char *take_own_from_recipe(const char *name, const char *value)
{
    if (strcmp(name, "ignore") != 0)
        return format_text("'%s' is no flag that a recipe can hold; see specfork(1)", name);
    if (!value)
        return "--ignore needs a value";
    for (const struct flag *flag = recipe.own; flag->name; flag++) {
        if (strcmp(flag->name, name) == 0)
            set_own(flag, format_text("%s", value));
    }
    return NULL;
}

/* A recipe comes from someone else, so it cannot make a run write a file. */
static const char *take_from_recipe(const char *name, const char *value)
{
    const struct option_flag *flag = option_flags;
    while (flag < option_flags + OPTION_FLAGS && strcmp(flag->name, name) != 0)
        flag++;
    if (flag == option_flags + OPTION_FLAGS)
        return take_own_from_recipe(name, value);
    if (strcmp(name, "report") == 0 || strcmp(name, "save-hints") == 0)
        return format_text("--%s writes a file, so give it on the command line", name);
    if ((flag->kind == SWITCH) != (value == NULL))
        return format_text("--%s %s value", name, value ? "takes no" : "needs a");
    const char *const fault = value ? check(flag, value) : NULL;
    if (fault)
        return format_text("'%s' is not a value of --%s: %s", value, name, fault);
    const int folder =
        flag->kind == PATH && *value != '/' ? (int)(basename(recipe.path) - recipe.path) : 0;
    char *const text = format_text("%.*s%s", folder, recipe.path, value ? value : "1");
    set_option(flag, text);
    free(text);
    return NULL;
}

/* With the first `shared` of the options' flags: all or none. */
static char **parse(int argc, char **argv, const struct flag *own, int shared)
{
    struct option options[OPTION_FLAGS + MAX_OWN_FLAGS + FIRST_OPTION + 1] = {
        {"help", no_argument, NULL, 'h'}, {"recipe", required_argument, NULL, 'r'}};
    struct option *next = options + (shared ? FIRST_OPTION : 1);
    for (int i = 0; i < shared; i++)
        *next++ = (struct option){option_flags[i].name, option_flags[i].kind != SWITCH, NULL,
                                  FIRST_CODE + i};
    for (int i = 0; own[i].name; i++)
        *next++ = (struct option){own[i].name, !own[i].is_set, NULL, FIRST_CODE + OPTION_FLAGS + i};

    for (int code; (code = getopt_long(argc, argv, "+h", options, NULL)) != -1;) {
        const int index = code - FIRST_CODE;
        if (code == 'h')
            show_help();
        if (code == 'r') {
            recipe.path = optarg;
            recipe.own = own;
            recipe_read(optarg, take_from_recipe);
            continue;
        }
        if (index < 0)
            help_refer();
        if (index >= OPTION_FLAGS)
            set_own(&own[index - OPTION_FLAGS], optarg);
        else
            set_option(&option_flags[index], optarg ? optarg : "1");
    }
    return argv + optind;
}

static char **require_command(char **command)
{
    if (!*command)
        errx(STATUS_FAILED, "no command was given; put the simulator and its arguments after --");
    return command;
}

char **flags_parse(int argc, char **argv, const struct flag *own)
{
    return parse(argc, argv, own, OPTION_FLAGS);
}

char **flags_parse_with_command(int argc, char **argv, const struct flag *own)
{
    return require_command(flags_parse(argc, argv, own));
}

char **flags_parse_own(int argc, char **argv, const struct flag *own)
{
    return require_command(parse(argc, argv, own, 0));
}

double flags_number(const char *flag, const char *text, double least, double most)
{
    char *end;
    const double number = strtod(text, &end);
    if (*end == ',')
        errx(STATUS_FAILED, "'%s' is not a value of --%s: use a point for decimals, and no comma",
             text, flag);
    if (end == text || *end || !(number >= least && number <= most))
        errx(STATUS_FAILED, "'%s' is not a value of --%s: give a number from %g to %g", text, flag,
             least, most);
    return number;
}

size_t flags_count(const char *flag, const char *text, size_t most)
{
    uint64_t count = 0;
    if (sf_parse_duration(text, 0, &count) || count < 1 || count > most)
        errx(STATUS_FAILED, "'%s' is not a value of --%s: give a whole number from 1 to %zu", text,
             flag, most);
    return count;
}

double flags_seconds(const char *flag, const char *text)
{
    uint64_t nanoseconds = 0;
    if (!sf_duration_has_unit(text))
        return flags_number(flag, text, 0, LONGEST_SECONDS);
    const char *const fault = sf_parse_duration(text, SF_SECOND, &nanoseconds);
    if (fault)
        errx(STATUS_FAILED, "'%s' is not a value of --%s: %s; give seconds", text, flag, fault);
    return (double)nanoseconds / (double)SF_SECOND;
}

void flags_pattern(regex_t *regex, const char *flag, const char *text, int options)
{
    const int error = regcomp(regex, text, REG_EXTENDED | options);
    if (error) {
        char reason[128];
        (void)regerror(error, regex, reason, sizeof reason);
        errx(STATUS_FAILED, "'%s' is not a value of --%s: %s; give a pattern as for grep -E", text,
             flag, reason);
    }
}
