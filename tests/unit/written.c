/* The search for written pages, in a child, against a record of what was written. */
#include "host/written.h"
#include "host/move.h"
#include "support/suite.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    PAGES = 16384,
    HUGE_PAGES = 512
};

static unsigned char *memory;
static bool is_found[PAGES];
static uint64_t latest;
static uint64_t wanted;
static bool has_wanted;

static bool note(uint64_t page)
{
    const uint64_t index = (page - (uintptr_t)memory) / PAGE;
    if (index < PAGES)
        is_found[index] = true;
    has_wanted |= page == wanted;
    const bool ascends = page > latest;
    latest = page;
    return ascends;
}

static bool note_zeros(struct sf_span pages)
{
    for (size_t i = 0; i < PAGES; i++) {
        const uint64_t page = (uintptr_t)memory + i * PAGE;
        is_found[i] |= pages.from <= page && page < pages.until;
    }
    return true;
}

static void begin(void)
{
    memset(is_found, 0, sizeof is_found);
    latest = 0;
}

static void search(bool is_layout_unchanged)
{
    const struct sf_written_search query = {open("/proc/self/maps", O_RDONLY),
                                            open("/proc/self/pagemap", O_RDONLY),
                                            is_layout_unchanged,
                                            begin,
                                            note,
                                            note_zeros};
    ck_assert(sf_written_find(&query));
}

static void go_on_in_child(void)
{
    const pid_t child = fork();
    int status = -1;
    if (child != 0) {
        waitpid(child, &status, 0);
        _exit(status != 0);
    }
}

/* Untouched, touched here and there, dense, and in huge pages where the host has them. */
START_TEST(all_written_pages_are_found_and_few_others)
{
    static const size_t touched_every[] = {PAGES, 7, 1, 1};
    static bool is_written[PAGES];
    memory = aligned_alloc((size_t)HUGE_PAGES * PAGE, (size_t)PAGES * PAGE);
    madvise(memory, (size_t)PAGES * PAGE, _i == 3 ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    for (size_t i = 0; i < PAGES; i += touched_every[_i])
        memory[i * PAGE] = 1;
    go_on_in_child();
    unsigned seed = (unsigned)_i;
    for (int round = 0; round < 4; round++) {
        for (int i = 0; i < 3 << (3 * round); i++) {
            const size_t index = (size_t)rand_r(&seed) % PAGES;
            memory[index * PAGE]++;
            is_written[index] = true;
        }
        search(round > 0);
        size_t missed = 0;
        size_t extra = 0;
        for (size_t i = 0; i < PAGES; i++) {
            missed += is_written[i] && !is_found[i];
            extra += is_found[i] && !is_written[i];
        }
        ck_assert_uint_eq(missed, 0);
        ck_assert_uint_lt(extra, PAGES / 2);
    }
}
END_TEST

__attribute__((noinline)) static void grow_stack(void)
{
    volatile unsigned char frame[2 << 20];
    frame[0] = 1;
    wanted = (uintptr_t)frame / PAGE * PAGE;
}

START_TEST(a_stack_that_has_grown_is_found)
{
    go_on_in_child();
    search(false);
    grow_stack();
    search(true);
    ck_assert(has_wanted);
}
END_TEST

/* Switching KSM on would change the whole host, so this only shows that it would find nothing. */
START_TEST(no_page_is_left_for_ksm_to_merge)
{
    memory = aligned_alloc(PAGE, PAGE);
    const bool has_ksm = madvise(memory, PAGE, MADV_MERGEABLE) == 0;
    char command[64];
    snprintf(command, sizeof command, "grep -q 'VmFlags.* mg' /proc/%d/smaps", getpid());
    ck_assert_int_eq(system(command) == 0, has_ksm);
    sf_written_begin();
    ck_assert_int_ne(system(command), 0);
}
END_TEST

/* Advice keeps the mappings apart. With _i set, they move as well. */
START_TEST(mappings_that_the_kernel_has_not_joined_grow_as_one)
{
    const long size = 7L * PAGE;
    unsigned char *const from =
        mmap(NULL, 4 * (size_t)size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    unsigned char *const to = from + 2 * size * _i;
    munmap(from + size, 3 * (size_t)size);
    for (long at = 0; at < size; at += PAGE)
        from[at] = (unsigned char)(1 + at / PAGE);
    madvise(from + 2L * PAGE, 3L * PAGE, MADV_RANDOM);
    ck_assert(sf_move_mapping((long)from, size, 2 * size, (long)to));
    for (long at = 0; at < 2 * size; at += PAGE)
        ck_assert_int_eq(to[at], at < size ? 1 + at / PAGE : 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_written_pages_are_found_and_few_others, 0, 4);
    tcase_add_loop_test(tests, mappings_that_the_kernel_has_not_joined_grow_as_one, 0, 2);
    tcase_add_test(tests, no_page_is_left_for_ksm_to_merge);
    tcase_add_test(tests, a_stack_that_has_grown_is_found);
}
