#include "verify/reference.h"

#include "arguments/flags.h"
#include "base/duration.h"
#include "base/units.h"
#include "io/memory.h"
#include "io/status.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define AS_TYPED "{quantum}"
#define IN_NS "{quantum_ns}"
#define GRID_NAME "quantum="
#define GRID_FORM "give " GRID_NAME "USUAL, or " GRID_NAME "FINEST,USUAL"

struct quanta {
    const char *finest;
    const char *usual;
};

static uint64_t in_nanoseconds(const char *quantum)
{
    uint64_t nanoseconds = 0;
    const char *const fault = sf_parse_duration(quantum, SF_SECOND, &nanoseconds);
    if (fault)
        errx(STATUS_FAILED, "'%s' is not a quantum: %s; give a number, or a time such as 10us",
             quantum, fault);
    return nanoseconds;
}

/* A quantum of 0 is SystemC's finest, and makes most other main loops endless. */
static struct quanta usual_quanta(void)
{
    const bool is_systemc = flags_use_adapter() && !flags_name_time();
    return is_systemc ? (struct quanta){"0", "10000"} : (struct quanta){"1", "1000"};
}

static struct quanta read_grid(const char *grid)
{
    struct quanta quanta = usual_quanta();
    if (strncmp(grid, GRID_NAME, strlen(GRID_NAME)) != 0)
        errx(STATUS_FAILED, "'%s' is not a value of verify's --grid: " GRID_FORM, grid);
    const char *const values = grid + strlen(GRID_NAME);
    const char *const comma = strchr(values, ',');
    if (comma && strchr(comma + 1, ','))
        errx(STATUS_FAILED, "'%s' has too many values: " GRID_FORM, grid);
    if (comma)
        quanta.finest = format_text("%.*s", (int)(comma - values), values);
    quanta.usual = comma ? comma + 1 : values;
    if (in_nanoseconds(quanta.finest) >= in_nanoseconds(quanta.usual))
        errx(STATUS_FAILED, "the quantum %s is no longer than the finest, %s: " GRID_FORM,
             quanta.usual, quanta.finest);
    return quanta;
}

/* ${quantum} is the shell's. */
static bool is_at(const char *word, const char *at, const char *placeholder)
{
    return strncmp(at, placeholder, strlen(placeholder)) == 0 && (at == word || at[-1] != '$');
}

/* Returns whether there was a placeholder. */
static bool expand(struct words *expanded, char *const *command, const char *quantum)
{
    bool has_placeholder = false;
    for (char *const *word = command; *word; word++) {
        char *text;
        size_t size;
        FILE *const to = open_text(&text, &size);
        for (const char *at = *word; *at; at++) {
            const bool is_in_ns = is_at(*word, at, IN_NS);
            if (!is_in_ns && !is_at(*word, at, AS_TYPED)) {
                (void)fputc(*at, to);
                continue;
            }
            (void)(is_in_ns ? fprintf(to, "%" PRIu64, in_nanoseconds(quantum))
                            : fputs(quantum, to));
            at = strchrnul(at, '}');
            has_placeholder = true;
        }
        (void)fclose(to);
        words_add(expanded, text);
    }
    return has_placeholder;
}

struct commands reference_make_commands(char **simulator, const char *reference, const char *grid)
{
    struct commands commands = {0};
    struct words given = {0};
    const struct quanta quanta = grid ? read_grid(grid) : usual_quanta();
    const bool has_placeholder = expand(&commands.simulator, simulator, quanta.usual);
    if (grid && !has_placeholder)
        errx(STATUS_FAILED, "--grid has no use, as the command has no " AS_TYPED "; put it where "
                            "the simulator takes its quantum");
    if (reference && !words_split(&given, reference))
        errx(STATUS_FAILED, "a quote is left open in --reference; close it, or put \\ before it");
    if (reference && given.count == 0)
        errx(STATUS_FAILED, "--reference is empty; give the simulator's command for its finest "
                            "quantum, in quotes");
    if ((reference || has_placeholder) &&
        expand(&commands.reference, reference ? given.items : simulator, quanta.finest) &&
        !(grid && strchr(grid, ',')))
        commands.guessed_finest = quanta.finest;
    commands.is_one_program = !reference;
    words_free(&given);
    return commands;
}
