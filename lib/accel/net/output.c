/* A net's usage, as numbers and as a graph. */
#include "accel/net/state.h"
#include "base/sized.h"

#include <inttypes.h>

static struct specfork_stage_usage usage_of(const struct specfork_net *net,
                                            const struct sf_stage *stage)
{
    const uint64_t held =
        stage->held + (sf_queue_count(&stage->flights) ? net->now - stage->held_since : 0);
    const uint64_t stalled =
        stage->stalled + (stage->is_stalled ? net->now - stage->stalled_since : 0);
    return (struct specfork_stage_usage){0, stage->given.name, stage->flights.tail, held - stalled,
                                         stalled};
}

int specfork_net_get_usage(const struct specfork_net *net, int transition,
                           struct specfork_stage_usage *usage)
{
    if (!net || transition < 0 || (size_t)transition >= net->stage_count)
        return -ENOENT;
    const struct specfork_stage_usage known = usage_of(net, &net->stages[transition]);
    return sf_fill_sized(__func__, usage, &known, sizeof known,
                         SF_SIZE_THROUGH(struct specfork_stage_usage, stalled));
}

/* Inside quotes, DOT still reads escapes and HTML's entities. */
static void write_text(FILE *file, const char *text)
{
    for (; text && *text; text++) {
        if (*text == '&')
            (void)fputs("&amp;", file);
        else if (*text == '"' || *text == '\\')
            (void)fprintf(file, "\\%c", *text);
        else
            (void)fputc((unsigned char)*text < ' ' ? ' ' : *text, file);
    }
}

static void write_place(FILE *file, size_t number, const struct sf_place *place)
{
    (void)fprintf(file, "  p%zu [%slabel=\"", number, place->is_open ? "style=dashed, " : "");
    write_text(file, place->name);
    (void)fprintf(file, "\\n%" PRIu64, sf_queue_count(&place->tokens));
    if (place->capacity != SF_NEVER)
        (void)fprintf(file, " of %" PRIu64, place->capacity);
    (void)fputs("\"];\n", file);
}

static void write_stage(FILE *file, const struct specfork_net *net, size_t number)
{
    const struct specfork_transition *const given = &net->stages[number].given;
    const struct specfork_stage_usage usage = usage_of(net, &net->stages[number]);
    (void)fprintf(file, "  t%zu [shape=box, label=\"", number);
    write_text(file, given->name);
    (void)fprintf(file, "\\ndelay %" PRIu64 "%s", given->delay,
                  given->rule ? ", or by its rule" : "");
    if (given->depth > 1 || given->interval)
        (void)fprintf(file, "\\ndepth %" PRIu64 ", interval %" PRIu64, given->depth,
                      given->interval);
    (void)fputs(given->dma ? "\\nDMA: " : "", file);
    write_text(file, given->dma);
    if (usage.firings)
        (void)fprintf(file, "\\n%" PRIu64 " firings, busy %u%%, stalled %u%%", usage.firings,
                      sf_percent(usage.busy, net->now), sf_percent(usage.stalled, net->now));
    (void)fputs("\"];\n", file);
}

static uint32_t weight_of(const struct sf_arcs *arcs, const struct sf_place *place)
{
    size_t arc = 0;
    while (arcs->places[arc] != place)
        arc++;
    return arcs->weights[arc];
}

static void end_arc(FILE *file, uint32_t weight)
{
    if (weight > 1)
        (void)fprintf(file, " [label=%" PRIu32 "]", weight);
    (void)fputs(";\n", file);
}

static void write_arcs(FILE *file, const struct specfork_net *net, size_t number)
{
    const struct sf_place *const place = net->places[number];
    for (size_t i = 0; i < place->givers.count; i++) {
        (void)fprintf(file, "  t%d -> p%zu", place->givers.numbers[i], number);
        end_arc(file, weight_of(&net->stages[place->givers.numbers[i]].out, place));
    }
    for (size_t i = 0; i < place->takers.count; i++) {
        (void)fprintf(file, "  p%zu -> t%d", number, place->takers.numbers[i]);
        end_arc(file, weight_of(&net->stages[place->takers.numbers[i]].in, place));
    }
}

int specfork_net_write_dot(const struct specfork_net *net, FILE *file)
{
    if (!net || !file)
        return -EINVAL;
    (void)fputs("digraph net {\n  labelloc=t;\n  label=\"", file);
    write_text(file, net->name);
    (void)fputs("\";\n", file);
    for (size_t i = 0; i < net->place_count; i++)
        write_place(file, i, net->places[i]);
    for (size_t i = 0; i < net->stage_count; i++)
        write_stage(file, net, i);
    for (size_t i = 0; i < net->place_count; i++)
        write_arcs(file, net, i);
    (void)fputs("}\n", file);
    return fflush(file) == 0 && !ferror(file) ? 0 : -EIO;
}
