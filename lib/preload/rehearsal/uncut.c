#include "preload/rehearsal/uncut.h"

#include "preload/rehearsal/words.h"
#include "preload/stage/regions.h"

/* The first is cut. The second is not, so that it leaves the same behind in both plays. */
#define QUANTA 2
#define CALLS_TO_SEARCH 12
#define SHORT_PIECES 4
#define SHARE_IF_BUSY 8

enum {
    UNCUT,
    CUT,
    UNCUT_AGAIN
};

static struct stretch_end *result;
static uint64_t calls_before;
static uint64_t longest;
static struct {
    uint64_t quiet_quanta;
    uint64_t until;
    uint64_t pieces;
} progress;

static uint64_t grant_until_quiet(uint64_t now, uint64_t wanted)
{
    wanted = sf_min(wanted, longest);
    const bool was_quiet =
        play_counts->grants > calls_before + 1 && play_counts->events == 0 && now >= progress.until;
    progress.quiet_quanta = was_quiet ? progress.quiet_quanta + 1 : 0;
    play_counts->events = 0;
    if (progress.quiet_quanta == QUANTA)
        stretch_finish(result);
    if (play_counts->grants > calls_before + CALLS_TO_SEARCH)
        stage_finish();
    progress.until = sf_add(now, wanted);
    return wanted;
}

static uint64_t grant_pieces(uint64_t now, uint64_t wanted)
{
    wanted = sf_min(wanted, longest);
    if (play_counts->grants <= calls_before)
        return wanted;
    if (progress.pieces == 0)
        progress.until = sf_add(now, wanted);
    if (now >= progress.until || progress.pieces > SHORT_PIECES) {
        if (++progress.quiet_quanta == QUANTA)
            stretch_finish(result);
        return wanted;
    }
    const uint64_t rest = sf_min(progress.until - now, wanted);
    progress.pieces++;
    return progress.pieces > SHORT_PIECES ? rest : progress.pieces == 2 ? rest / 3 + 1 : 1;
}

static bool play_quanta(const struct manner *manner, uint64_t (*grant)(uint64_t, uint64_t),
                        uint64_t before, struct stretch_end *end)
{
    calls_before = before;
    result = end;
    end->registers = NULL;
    (void)play_run(&(struct play){*manner, grant, .cap = SF_NEVER});
    return end->registers;
}

static void find_clocks(const struct stretch_end *end, struct clock_word *clocks)
{
    const struct image *const image = &end->image;
    const uint32_t ticks = (uint32_t)end->counts.ticks;
    size_t count = 0;
    for (size_t page = image->count; page-- > 0;) { /* the stack first */
        const size_t words = regions_is_mapped(image->pages[page]) ? IMAGE_WORDS_PER_PAGE : 0;
        for (size_t i = 0; i < words && count < MANNER_MAX_CLOCKS; i++) {
            const uintptr_t address = image->pages[page] + i * sizeof(uint32_t);
            const uint32_t change = image->words[page][i] - *(const uint32_t *)address;
            if ((change == ticks || -change == ticks) && words_is_central(address) &&
                !play_is_ours(address, end->registers) && !play_is_scratch(address))
                clocks[count++] = (struct clock_word){(const uint32_t *)address, change != ticks,
                                                      regions_at(address).owner == REGION_NOBODY &&
                                                          !play_is_local(address)};
        }
    }
}

struct collection {
    const struct stretch_end *ends;
    bool has_again;
    const struct uncut_findings *earlier; /* or NULL */
    struct uncut_findings found;
};

static bool collect(uintptr_t address, void *context)
{
    struct collection *const collection = context;
    const struct image *const image = &collection->ends[UNCUT].image;
    const uint32_t *const again = image_word(&collection->ends[UNCUT_AGAIN].image, address);
    bool counts = !collection->earlier;
    for (size_t i = 0; !counts && i < collection->earlier->count; i++)
        counts = collection->earlier->words[i] == address;
    if (counts && words_is_central(address) && !words_pointer_at(image, address) &&
        (!collection->has_again || (again && *again == *image_word(image, address))))
        collection->found.words[collection->found.count++] = address;
    return collection->found.count == UNCUT_MAX_WORDS;
}

/* With `ends[UNCUT]` at the end of quiet quanta. What differs by itself is left out. */
static void compare(const struct manner *manner, struct stretch_end *ends,
                    struct collection *collection)
{
    const uint64_t before = ends[UNCUT].counts.grants - 1 - QUANTA;
    if (!play_quanta(manner, grant_pieces, before, &ends[CUT]))
        return;
    (void)words_visit_differences(&ends[UNCUT], &ends[CUT], collect, collection);
    if (collection->found.count == 0)
        return;
    collection->found.count = 0;
    collection->has_again = play_quanta(manner, grant_until_quiet, before, &ends[UNCUT_AGAIN]);
    (void)words_visit_differences(&ends[UNCUT], &ends[CUT], collect, collection);
}

/* An interaction that is not hooked makes a difference too, but not in each stretch. */
struct uncut_findings uncut_compare(const struct manner *manner,
                                    struct stretch_end ends[UNCUT_PLAYS])
{
    struct collection first = {.ends = ends};
    longest = SF_NEVER;
    if (!play_quanta(manner, grant_until_quiet, 0, &ends[UNCUT])) {
        longest =
            sf_max(stretch_stride(manner, manner->quantum / SHARE_IF_BUSY), STRETCH_LEAST_ASKED);
        if (!play_quanta(manner, grant_until_quiet, 0, &ends[UNCUT]))
            return first.found;
    }
    find_clocks(&ends[UNCUT], first.found.clocks);
    compare(manner, ends, &first);
    if (first.found.count == 0 ||
        !play_quanta(manner, grant_until_quiet, ends[UNCUT].counts.grants - 1, &ends[UNCUT]))
        return first.found;
    struct collection second = {ends, .earlier = &first.found, .found = first.found};
    second.found.count = 0;
    compare(manner, ends, &second);
    return second.found;
}
