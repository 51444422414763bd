#include "wrap/graph.h"

#include "io/json_text.h"
#include "io/memory.h"
#include "wrap/census.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT_VERSION 1

static bool is_in_module_of(const struct design_entry *entry, const struct design_entry *process)
{
    const char *const dot = strrchr(process->name, '.');
    return dot && strncmp(entry->name, process->name, (size_t)(dot + 1 - process->name)) == 0;
}

static void mark_initiators_modules(const struct findings *findings, bool *relevant)
{
    const struct design_entry *const entries = findings->entries;
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        if (entries[i].kind != ENTRY_PROCESS || !entries[i].initiator)
            continue;
        for (uint32_t j = 1; j <= findings->entry_count; j++) {
            if (is_in_module_of(&entries[j], &entries[i]))
                relevant[entries[j].kind == ENTRY_PORT ? entries[j].signal : j] = true;
        }
    }
}

bool *graph_find_relevant(const struct findings *findings)
{
    bool *const relevant = allocate(findings->entry_count + 1, sizeof *relevant);
    bool any_watched = false;
    for (uint32_t i = 1; i <= findings->entry_count; i++)
        any_watched |= relevant[i] = findings->entries[i].watched;
    if (!any_watched)
        mark_initiators_modules(findings, relevant);

    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = findings->edge_count; i-- > 0;) {
            const struct design_edge *const edge = &findings->edges[i];
            if (relevant[edge->to] && !relevant[edge->from])
                grew = relevant[edge->from] = true;
        }
    }
    return relevant;
}

static bool is_node(const struct design_entry *entry)
{
    return entry->kind == ENTRY_PROCESS || (entry->kind != ENTRY_PORT && entry->fired > 0);
}

static bool is_between_nodes(const struct findings *findings, const struct design_edge *edge)
{
    return is_node(&findings->entries[edge->from]) && is_node(&findings->entries[edge->to]);
}

static void write_label(FILE *to, const struct design_entry *entry)
{
    json_t *const name = name_as_json(entry->name);
    for (const char *at = json_string_value(name); *at; at++) {
        if (*at == '&')
            (void)fputs("&amp;", to);
        else
            (void)fprintf(to, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
    }
    json_decref(name);
}

void graph_write_dot(FILE *to, const struct findings *findings, const bool *relevant)
{
    (void)fputs("digraph events {\n  rankdir=LR;\n", to);
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        const struct design_entry *const entry = &findings->entries[i];
        if (!is_node(entry))
            continue;
        (void)fprintf(to, "  n%u [label=\"", i);
        write_label(to, entry);
        (void)fprintf(to, "\", shape=%s, color=%s];\n",
                      entry->kind == ENTRY_PROCESS ? "box" : "ellipse",
                      entry->watched ? "red"
                      : relevant[i]  ? "black"
                                     : "gray");
    }
    for (uint32_t i = 0; i < findings->edge_count; i++) {
        const struct design_edge *const edge = &findings->edges[i];
        if (is_between_nodes(findings, edge))
            (void)fprintf(to, "  n%u -> n%u [label=\"%" PRIu64 "\"];\n", edge->from, edge->to,
                          edge->count);
    }
    (void)fputs("}\n", to);
}

void graph_write_json(FILE *to, const struct findings *findings, const bool *relevant)
{
    json_t *const nodes = json_array();
    json_t *const edges = json_array();
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        const struct design_entry *const entry = &findings->entries[i];
        if (is_node(entry))
            (void)json_array_append_new(nodes, json_pack("{s:o, s:s, s:I, s:I, s:b, s:b}", "name",
                                                         name_as_json(entry->name), "kind",
                                                         census_kind_name(entry->kind), "fired",
                                                         (json_int_t)entry->fired, "in_quantum",
                                                         (json_int_t)entry->in_quantum, "watched",
                                                         entry->watched, "relevant", relevant[i]));
    }
    for (uint32_t i = 0; i < findings->edge_count; i++) {
        const struct design_edge *const edge = &findings->edges[i];
        if (is_between_nodes(findings, edge))
            (void)json_array_append_new(
                edges, json_pack("{s:o, s:o, s:I}", "from",
                                 name_as_json(findings->entries[edge->from].name), "to",
                                 name_as_json(findings->entries[edge->to].name), "count",
                                 (json_int_t)edge->count));
    }
    json_t *const graph =
        json_pack("{s:i, s:o, s:o}", "version", FORMAT_VERSION, "nodes", nodes, "edges", edges);
    (void)json_dumpf(graph, to, JSON_INDENT(2));
    (void)fputc('\n', to);
    json_decref(graph);
}
