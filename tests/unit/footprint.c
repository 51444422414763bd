/* Footprints against a search of all pairs of accesses. */
#include "runtime/logic/footprint.h"
#include "support/suite.h"

enum {
    MOST_ACCESSES = 400
};

static struct sf_footprint footprints[2];
static struct access {
    uint64_t line;
    struct sf_touch touch;
} accesses[2][MOST_ACCESSES];

static void touch(struct sf_footprint *footprint, uint64_t line, struct sf_touch touch)
{
    sf_footprint_touch(footprint, sf_footprint_line(footprint, line), touch);
}

static uint64_t first_clash(size_t count)
{
    uint64_t first = SF_NEVER;
    for (const struct access *a = accesses[0]; a < accesses[0] + count; a++) {
        for (const struct access *b = accesses[1]; b < accesses[1] + count; b++) {
            if (a->line == b->line && (a->touch.is_write || b->touch.is_write) &&
                a->touch.offset < b->touch.offset + b->touch.size &&
                b->touch.offset < a->touch.offset + a->touch.size)
                first = sf_min(first, sf_max(a->touch.when, b->touch.when));
        }
    }
    return first;
}

START_TEST(a_clash_is_at_the_later_access_of_the_earliest_pair)
{
    uint64_t seed = 1;
    unsigned clashes = 0;
    for (int round = 0; round < 500; round++) {
        const size_t count = 1 + below(&seed, MOST_ACCESSES);
        const uint64_t lines = 1 + below(&seed, count * count / 4);
        for (size_t core = 0; core < 2; core++) {
            sf_footprint_clear(&footprints[core]);
            for (size_t i = 0; i < count; i++) {
                const uint8_t offset = (uint8_t)below(&seed, SF_LINE_SIZE);
                const uint8_t size = (uint8_t)(1 + below(&seed, SF_LINE_SIZE - offset));
                accesses[core][i] = (struct access){below(&seed, lines) << round % 40,
                                                    {i, 0, offset, size, below(&seed, 3) == 0}};
                touch(&footprints[core], accesses[core][i].line, accesses[core][i].touch);
            }
        }
        uint64_t when;
        const bool does_clash = sf_footprints_clash(&footprints[0], &footprints[1], &when);
        ck_assert_uint_eq(when, first_clash(count));
        ck_assert(does_clash == (when != SF_NEVER));
        clashes += does_clash;
    }
    ck_assert(clashes > 100 && clashes < 480);
}
END_TEST

START_TEST(a_full_one_clashes_from_then_on)
{
    uint64_t when;
    for (uint64_t i = 0; i < SF_MAX_TOUCHES; i++)
        touch(&footprints[0], i / 4 << 20, (struct sf_touch){i, 0, (uint8_t)(i % 4), 1, true});
    ck_assert_ptr_null(sf_footprint_line(&footprints[0], 1));
    ck_assert(!sf_footprints_clash(&footprints[1], &footprints[0], &when));
    ck_assert(!sf_footprint_has_room(&footprints[0]));
    sf_footprint_fill(&footprints[0], 777777);
    ck_assert(sf_footprints_clash(&footprints[1], &footprints[0], &when));
    ck_assert_uint_eq(when, 777777);
    sf_footprint_clear(&footprints[0]);
    ck_assert_ptr_null(sf_footprint_find(&footprints[0], 0));
    ck_assert(!sf_footprints_clash(&footprints[0], &footprints[1], &when));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_clash_is_at_the_later_access_of_the_earliest_pair);
    tcase_add_test(tests, a_full_one_clashes_from_then_on);
}
