#include "runtime/guard/page_list.h"

#include "base/compiler.h"
#include "host/faults.h"
#include "host/local.h"
#include "host/overwrite.h"

#include <string.h>

static SF_LOCAL struct sf_page_list *filling;
static SF_LOCAL struct sf_span unlisted;

static void empty(void)
{
    filling->size = 0;
    filling->range_count = 0;
    filling->zeros_count = 0;
}

static bool add_zeros(struct sf_span pages)
{
    const struct sf_span parts[] = {{pages.from, sf_min(pages.until, unlisted.from)},
                                    {sf_max(pages.from, unlisted.until), pages.until}};
    if (filling->zeros_count + SF_COUNT(parts) > SF_MAX_RANGES)
        return false;
    for (size_t i = 0; i < SF_COUNT(parts); i++) {
        if (parts[i].from < parts[i].until)
            filling->zeros[filling->zeros_count++] = parts[i];
    }
    return true;
}

static bool add_page(uint64_t address)
{
    if ((address >= unlisted.from && address < unlisted.until) || sf_holes_cover(address))
        return true;
    filling->size += SF_PAGE;
    if (filling->size > SF_MOST_LISTED_BYTES)
        return false;
    if (filling->range_count == 0 || filling->ranges[filling->range_count - 1].until != address)
        filling->ranges[filling->range_count++].from = address;
    filling->ranges[filling->range_count - 1].until = address + SF_PAGE;
    return true;
}

bool sf_page_list_fill(struct sf_page_list *list, struct sf_written_search search,
                       struct sf_span left_out)
{
    filling = list;
    unlisted = left_out;
    list->version++;
    search.begin = empty;
    search.found = add_page;
    search.found_zeros = add_zeros;
    return sf_written_find(&search);
}

static void copy_to_shared(void *to, const void *from, size_t size)
{
    sf_faults_prepare(to, size);
    memcpy(to, from, size);
}

void sf_page_list_copy(struct sf_page_list *to, const struct sf_page_list *from)
{
    copy_to_shared(to, from,
                   offsetof(struct sf_page_list, ranges) + from->range_count * sizeof *to->ranges);
    copy_to_shared(to->zeros, from->zeros, from->zeros_count * sizeof *to->zeros);
}

/* Looks for ascending addresses in an array of spans. */
struct cursor {
    const struct sf_span *at;
    const struct sf_span *end;
};

static bool has(struct cursor *cursor, uint64_t address)
{
    while (cursor->at < cursor->end && cursor->at->until <= address)
        cursor->at++;
    return cursor->at < cursor->end && cursor->at->from <= address;
}

static bool visit_new(struct cursor now, enum sf_page_kind kind, const struct sf_page_list *then,
                      bool (*visit)(uint64_t page, enum sf_page_kind then))
{
    struct cursor written = {then->ranges, then->ranges + then->range_count};
    struct cursor zeros = {then->zeros, then->zeros + then->zeros_count};
    for (; now.at < now.end; now.at++) {
        for (uint64_t page = now.at->from; page < now.at->until;) {
            if (has(&written, page))
                page = written.at->until;
            else if (has(&zeros, page) && kind == SF_PAGE_OF_ZEROS)
                page = zeros.at->until;
            else if (visit(page, has(&zeros, page) ? SF_PAGE_OF_ZEROS : SF_PAGE_UNLISTED))
                page += SF_PAGE;
            else
                return false;
        }
    }
    return true;
}

bool sf_page_list_visit_new(const struct sf_page_list *now, const struct sf_page_list *then,
                            bool (*visit)(uint64_t page, enum sf_page_kind then))
{
    return now->version == then->version ||
           (visit_new((struct cursor){now->ranges, now->ranges + now->range_count}, SF_PAGE_WRITTEN,
                      then, visit) &&
            visit_new((struct cursor){now->zeros, now->zeros + now->zeros_count}, SF_PAGE_OF_ZEROS,
                      then, visit));
}
