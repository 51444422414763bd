/* Links, caches and memories, as devices with a clock see them. */
#include "support/nets.h"

enum {
    MAX_REQUESTS = 8
};

static struct specfork_accel *accel;
static uint64_t now;
static uint64_t landed[MAX_REQUESTS];
static uint64_t answered[MAX_REQUESTS];
static int errors[MAX_REQUESTS];
static unsigned char buffers[MAX_REQUESTS][256];

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    (void)context, (void)size, (void)is_write;
    landed[((unsigned char *)data - buffers[0]) / (ptrdiff_t)sizeof buffers[0]] = now;
    return address < 0x10000 ? 0 : -EFAULT;
}

static void answer(void *context, uint64_t id, int error)
{
    (void)context;
    answered[id] = now;
    errors[id] = error;
}

static uint64_t rest(void *context, uint64_t cycle)
{
    (void)context, (void)cycle;
    return SPECFORK_NEVER;
}

static void set_up(void)
{
    capture_stderr();
    accel = specfork_accel_create(SIZED(specfork_accel_options, "lazy", .transfer = transfer));
}

static void tear_down(void)
{
    specfork_accel_destroy(accel);
}

static struct specfork_port *device_on(struct specfork_level *level)
{
    return ATTACH(accel, .memory = level, .clock = rest, .answer = answer);
}

static void send(struct specfork_port *port, uint64_t id, uint64_t address, size_t size,
                 int is_write)
{
    ck_assert_int_eq(specfork_port_dma(port, id, address, buffers[id], size, is_write), 0);
}

static void run_until(uint64_t end)
{
    for (; specfork_accel_next(accel) <= end && specfork_accel_next(accel) != SPECFORK_NEVER;) {
        now = specfork_accel_next(accel);
        ck_assert_int_eq(specfork_accel_advance(accel, now), 0);
    }
    specfork_accel_advance(accel, end);
}

static uint64_t time_of(struct specfork_port *port, uint64_t address, size_t size, int is_write)
{
    static uint64_t began;
    send(port, 0, address, size, is_write);
    run_until(began += 1000);
    return answered[0] - (began - 1000);
}

static struct specfork_level_usage usage_of(const struct specfork_level *level)
{
    struct specfork_level_usage usage = {.size = sizeof usage};
    ck_assert_int_eq(specfork_level_get_usage(level, &usage), 0);
    return usage;
}

START_TEST(a_link_keeps_only_so_many_requests_open)
{
    struct specfork_level *const link =
        LEVEL(accel, "link", LEVEL(accel, "memory", .latency = 20), 400, 300, .open_requests = 2);
    struct specfork_port *const port = device_on(link);
    for (uint64_t id = 0; id < 5; id++)
        send(port, id, 0, 4, 0);
    run_until(9999);
    for (uint64_t id = 0; id < 5; id++) {
        ck_assert_uint_eq(landed[id], id / 2 * 720 + 420);
        ck_assert_uint_eq(answered[id], id / 2 * 720 + 720);
    }
    ck_assert_uint_eq(usage_of(link).requests, 5);
    ck_assert_uint_eq(usage_of(link).waited, 720 + 720 + 1440);
}

START_TEST(a_shared_memory_serves_requests_as_they_arrive)
{
    struct specfork_level *const memory = LEVEL(accel, "memory", .latency = 50, .open_requests = 1);
    struct specfork_port *const far = device_on(LEVEL(accel, "far", memory, .latency = 400));
    struct specfork_port *const near = device_on(LEVEL(accel, "near", memory, .latency = 4));
    send(far, 0, 0, 4, 0);
    run_until(370);
    send(near, 1, 0, 4, 1);
    run_until(9999);
    ck_assert_uint_eq(answered[1], 424);
    ck_assert_uint_eq(answered[0], 474);
}

START_TEST(a_cache_keeps_the_lines_last_used_and_writes_dirty_ones_back)
{
    struct specfork_level *const memory = LEVEL(accel, "memory", .latency = 100);
    struct specfork_level *const cache =
        LEVEL(accel, "cache", memory, .latency = 3, .cache_size = 256, .cache_ways = 2);
    struct specfork_port *const port = device_on(cache);
    ck_assert_uint_eq(time_of(port, 0, 4, 0), 103);
    ck_assert_uint_eq(time_of(port, 60, 4, 1), 3);
    ck_assert_uint_eq(time_of(port, 62, 4, 0), 103);
    ck_assert_uint_eq(time_of(port, 128, 4, 0), 103);
    ck_assert_uint_eq(time_of(port, 0, 128, 0), 3);
    ck_assert_uint_eq(time_of(port, 256, 4, 0), 103);
    ck_assert_uint_eq(usage_of(memory).requests, 4);
    ck_assert_uint_eq(time_of(port, 128, 4, 0), 103);
    ck_assert_uint_eq(usage_of(memory).requests, 6);
    ck_assert_uint_eq(usage_of(cache).hits, 2);
}

START_TEST(devices_share_a_cache_below_their_own)
{
    struct specfork_level *const shared =
        LEVEL(accel, "L2", LEVEL(accel, "memory", .latency = 100), 10, .cache_size = 4096);
    struct specfork_port *const first = device_on(LEVEL(accel, "L1", shared, 1, .cache_size = 512));
    struct specfork_port *const second =
        device_on(LEVEL(accel, "L1", shared, 1, .cache_size = 512));
    ck_assert_uint_eq(time_of(first, 0, 4, 0), 111);
    ck_assert_uint_eq(time_of(second, 0, 4, 0), 11);
    ck_assert_uint_eq(time_of(second, 0, 4, 0), 1);
}

START_TEST(a_hit_is_answered_before_an_earlier_miss_but_its_bytes_move_later)
{
    struct specfork_port *const port = device_on(
        LEVEL(accel, "cache", LEVEL(accel, "memory", .latency = 80), 15, .cache_size = 512));
    for (uint64_t id = 0; id < 3; id++) {
        send(port, id, 0, 4, 1);
        run_until(50 * (id + 1));
    }
    run_until(9999);
    ck_assert_uint_lt(answered[2], answered[1]);
    ck_assert_uint_gt(landed[2], landed[1]);
}

START_TEST(a_bus_error_reaches_the_device)
{
    struct specfork_port *const port = device_on(NULL);
    ck_assert_uint_eq(time_of(port, 0x10000, 4, 0), 0);
    ck_assert_int_eq(errors[0], -EFAULT);
    ck_assert_int_eq(specfork_port_dma(port, 0, UINT64_MAX, buffers[0], 2, 0), -EFAULT);
}

START_TEST(a_bad_level_is_named_and_no_device_runs_without_it)
{
    struct specfork_level *const memory = _i ? LEVEL(accel, "memory") : NULL;
    ck_assert_ptr_null(device_on(LEVEL(accel, "L1", memory, .cache_size = 1000)));
    assert_said(_i ? "level 'L1' has a bad `cache_size`"
                   : "level 'L1' is a cache with nothing below");
    ck_assert_uint_eq(specfork_accel_quantum(accel, 0, 10), 0);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_link_keeps_only_so_many_requests_open);
    tcase_add_test(tests, a_shared_memory_serves_requests_as_they_arrive);
    tcase_add_test(tests, a_cache_keeps_the_lines_last_used_and_writes_dirty_ones_back);
    tcase_add_test(tests, devices_share_a_cache_below_their_own);
    tcase_add_test(tests, a_hit_is_answered_before_an_earlier_miss_but_its_bytes_move_later);
    tcase_add_test(tests, a_bus_error_reaches_the_device);
    tcase_add_loop_test(tests, a_bad_level_is_named_and_no_device_runs_without_it, 0, 2);
}
