/* The two tracks of a device, and when it catches up. */
#include "support/nets.h"

#include <unistd.h>

enum {
    WORDS = 16384,
    PERIOD = 2,
    LATENCY = 10,
    END = 200000
};

static uint32_t ram[WORDS];
static struct specfork_accel *accel;
static struct specfork_net *net;
static struct specfork_port *port;
static int loads, stores, alarms;
static int line;
static uint64_t line_changed;
static void (*function)(void);
static bool starts_again;

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    (void)context;
    if (address + size > sizeof ram)
        return -EFAULT;
    memcpy(is_write ? (char *)ram + address : data, is_write ? data : (char *)ram + address, size);
    return 0;
}

static void interrupt(void *context, struct specfork_port *from, int level, uint64_t when)
{
    (void)context, (void)from;
    line = level;
    line_changed = when;
}

static int access_register(void *context, uint64_t offset, size_t size, uint64_t *value,
                           int is_write)
{
    (void)context, (void)offset, (void)size, (void)value;
    if (is_write)
        function();
    return 0;
}

static void ring(void *context, const struct specfork_token *token)
{
    (void)context, (void)token;
    if (starts_again)
        function();
    else
        specfork_port_interrupt(port, 1);
}

static int delay_by_field(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->delay = firing->token.field[0];
    return 1;
}

static void build(const char *sync)
{
    accel = specfork_accel_create(
        SIZED(specfork_accel_options, sync, 100, transfer, interrupt, NULL, 1, 1));
    net = specfork_net_create("copier");
    loads = PLACE(net, "loads"), stores = PLACE(net, "stores"), alarms = PLACE(net, "alarms");
    TRANSITION(net, "load", {{"loads"}}, .dma = "in");
    TRANSITION(net, "store", {{"stores"}}, .dma = "out");
    TRANSITION(net, "ring", {{"alarms"}}, .rule = delay_by_field, .effect = ring);
    port = ATTACH(accel, NULL, PERIOD, LEVEL(accel, .latency = LATENCY), access_register, net);
}

static int call(void (*chosen)(void), uint64_t now)
{
    uint64_t value = 0;
    function = chosen;
    return specfork_accel_access(port, now, 0, 4, &value, chosen != NULL);
}

static uint32_t load(const char *tag, uint64_t word)
{
    uint32_t value = 0;
    specfork_port_read(port, tag, 4 * word, &value, 4);
    if (tag)
        PUT(net, loads, 0);
    return value;
}

static void store(uint64_t word, uint32_t value)
{
    specfork_port_write(port, "out", 4 * word, &value, 4);
    PUT(net, stores, 0);
}

static void copy_two(void)
{
    store(2, load("in", 0));
    store(3, load("in", 1));
}

START_TEST(the_function_runs_first_and_its_writes_land_at_their_times)
{
    ram[0] = 5, ram[1] = 6;
    build("lazy");
    ck_assert_int_eq(call(copy_two, 100), 0);
    for (uint64_t now = 100; now < 130; now++) {
        ck_assert_int_eq(specfork_accel_advance(accel, now), 0);
        ck_assert_uint_eq(ram[2], now >= 100 + LATENCY ? 5 : 0);
        ck_assert_uint_eq(ram[3], now >= 100 + 2 * LATENCY ? 6 : 0);
    }
    ck_assert_uint_eq(specfork_accel_next(accel), SPECFORK_NEVER);
    specfork_accel_destroy(accel);
}

static uint64_t cycle_of_access;

static void read_the_cycle(void)
{
    cycle_of_access = specfork_net_now(net);
}

START_TEST(an_idle_net_tells_the_cycle_of_an_access)
{
    build("lazy");
    ck_assert_int_eq(call(read_the_cycle, 1001), 0);
    ck_assert_uint_eq(cycle_of_access, 1001 / PERIOD);
    specfork_accel_destroy(accel);
}

static uint32_t expected[64];

static void count_at_random(void)
{
    static uint64_t seed;
    for (int i = 0; i < 300; i++) {
        const uint64_t word = below(&seed, 64);
        uint32_t all[64];
        specfork_port_read(port, NULL, 0, all, sizeof all);
        ck_assert_mem_eq(all, expected, sizeof all);
        store(word, ++expected[word]);
    }
}

START_TEST(a_function_reads_back_what_it_has_written)
{
    build("lazy");
    for (uint64_t now = 0; now < 20000; now += 2000)
        ck_assert_int_eq(call(count_at_random, now), 0);
    ck_assert_int_eq(specfork_accel_advance(accel, SPECFORK_NEVER), 0);
    ck_assert_mem_eq(ram, expected, sizeof expected);
    specfork_accel_destroy(accel);
}

static void issue_too_many(void)
{
    store(0, 1);
    PUT(net, stores, 0);
}

static void record_too_many(void)
{
    specfork_port_write(port, "out", 0, ram, 4);
}

static void use_another_tag(void)
{
    load("ni", 0);
}

static void change_the_input(void)
{
    load("in", 1);
    ram[1]++;
}

static void write_nowhere(void)
{
    store(WORDS, 1);
}

/* Tag "in" goes first. */
static void write_under_two_tags(uint64_t second_word)
{
    store(0, 1), store(2, 1);
    specfork_port_write(port, "in", 4 * second_word, &(uint32_t){2}, 4);
    PUT(net, loads, 0);
}

static void overtake_a_write(void)
{
    write_under_two_tags(2);
}

static void pass_between_writes(void)
{
    write_under_two_tags(1);
}

START_TEST(writes_to_other_bytes_may_come_in_any_order)
{
    build("lazy");
    call(pass_between_writes, 0);
    ck_assert_int_eq(specfork_accel_finish(accel, 1000), 0);
    ck_assert_mem_eq(ram, ((uint32_t[]){1, 2, 1}), 12);
    specfork_net_destroy(net);
    specfork_accel_destroy(accel);
}

static void use_the_other_kind(void)
{
    specfork_port_dma(port, 0, 0, ram, 4, 0);
}

static void run_the_net(void)
{
    specfork_net_advance(net, 99);
}

static void come_back(void)
{
    specfork_accel_advance(accel, 99);
}

static const struct {
    void (*function)(void);
    const char *text;
} faults[] = {
    {issue_too_many, "device 'copier' disagree: transition 'store' issues 'out' at cycle 5"},
    {record_too_many, "and 1 accesses with the tag 'out' are left"},
    {use_another_tag, "no transition issues the tag 'ni'"},
    {change_the_input, "when 'load' reads at 0x4, the bytes are not those"},
    {overtake_a_write, "'store' writes at 0x8 after a write that the function has made later"},
    {write_nowhere, "refused the DMA of device 'copier' at 0x10000"},
    {use_the_other_kind, "has called specfork_port_dma, which is not for its kind"},
    {run_the_net, "belongs to a device"},
    {come_back, "specfork_accel_advance was called from a callback"},
};

START_TEST(a_fault_of_a_device_is_named_and_ends_the_run)
{
    capture_stderr();
    build("eager");
    call(faults[_i].function, 0);
    ck_assert_uint_eq(specfork_accel_quantum(accel, 1000, 10), 0);
    ck_assert_int_lt(call(NULL, 1000), 0);
    assert_said(faults[_i].text);
    ck_assert_ptr_eq(strchr(captured(), '\n'), strrchr(captured(), '\n'));
    specfork_accel_destroy(accel);
}

static uint64_t stand_still(void *context, uint64_t cycle)
{
    (void)context;
    return cycle;
}

START_TEST(bad_options_and_devices_are_refused)
{
    capture_stderr();
    ck_assert_ptr_null(specfork_accel_create(SIZED(specfork_accel_options, "late")));
    assert_said("'late' is no way to synchronise");
    ck_assert_ptr_null(specfork_accel_create(SIZED(specfork_accel_options, "hybrid")));
    assert_said("has no interval");
    build("lazy");
    ck_assert_ptr_null(ATTACH(accel, "twin", .net = net));
    assert_said("the net of device 'twin' is in use already");
    build("lazy");
    ck_assert_ptr_null(ATTACH(accel, "empty"));
    assert_said("device 'empty' needs either a net or a clock");
    build("lazy");
    ATTACH(accel, "still", .clock = stand_still);
    ck_assert_int_eq(specfork_accel_advance(accel, 5), -ELOOP);
    assert_said("the clock of device 'still' has returned 0 in cycle 0");
}

static void set_alarm(void)
{
    PUT(net, alarms, 60);
}

/* For an interrupt at tick 130, and a CPU that looks at a register at 777. */
static const struct {
    const char *sync;
    uint64_t seen;
} modes[] = {{"eager", 130}, {"exact", 130}, {"hybrid", 200}, {"lazy", 777}};

START_TEST(each_mode_delivers_an_interrupt_at_its_own_time)
{
    ck_assert_int_eq(specfork_start(SIZED(specfork_options, "checkpoint")), 0);
    build(modes[_i].sync);
    uint64_t now = 0;
    for (uint64_t end = 0;; now++) {
        if (now == end)
            end += specfork_accel_quantum(accel, now, 500);
        if (now == 10 || now == 777)
            call(now == 10 ? set_alarm : NULL, now);
        if (line && specfork_accel_advance(accel, now) == 0)
            break;
    }
    ck_assert_uint_eq(now, modes[_i].seen);
    ck_assert_uint_eq(line_changed, 130);
    ck_assert_uint_eq(read_counters().rollbacks, _i == 1);
}

/* Like a device that walks a ring of descriptors, each of which the CPU may just be writing. */
static void follow_the_ring(void)
{
    static uint64_t slot;
    slot = (slot + 1024 + 1) % WORDS;
    const uint32_t found = load(NULL, slot);
    store((slot + WORDS / 2) % WORDS, found + 1);
    PUT(net, alarms, 500 + found % 3000);
}

static uint64_t run_beside_a_ring(const char *sync)
{
    uint64_t hash = 0;
    starts_again = true;
    build(sync);
    call(follow_the_ring, 0);
    for (uint64_t now = 0, end = 0; now < END; now++) {
        if (now == end)
            end += specfork_accel_quantum(accel, now, 1000 - now % 1000);
        const uint64_t word = hash % 16 * 1024 + hash / 16 % 64;
        specfork_accel_touch(accel, now, 4 * word, 4);
        hash = mix(hash, ram[word]);
        ram[word] = (uint32_t)hash;
    }
    ck_assert_int_eq(specfork_accel_finish(accel, END), 0);
    return hash;
}

static uint64_t in_a_child(const char *sync)
{
    uint64_t hash = 0;
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    if (fork() == 0) {
        hash = run_beside_a_ring(sync);
        _exit(write(ends[1], &hash, sizeof hash) < 0);
    }
    close(ends[1]);
    ck_assert_int_eq(read(ends[0], &hash, sizeof hash), sizeof hash);
    return hash;
}

START_TEST(a_device_that_starts_its_own_jobs_reads_memory_at_the_right_time)
{
    const uint64_t eager = in_a_child("eager");
    ck_assert_uint_ne(in_a_child("lazy"), eager);
    ck_assert_int_eq(specfork_start(SIZED(specfork_options, "checkpoint")), 0);
    ck_assert_uint_eq(run_beside_a_ring("exact"), eager);
    const struct specfork_counters counters = read_counters();
    ck_assert_uint_gt(counters.forks, 0);
    ck_assert_uint_gt(counters.events, 0);
    ck_assert_uint_eq(counters.missed, 0);
    ck_assert_uint_lt(counters.coupled_ticks, END / 2);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_function_runs_first_and_its_writes_land_at_their_times);
    tcase_add_test(tests, an_idle_net_tells_the_cycle_of_an_access);
    tcase_add_test(tests, a_function_reads_back_what_it_has_written);
    tcase_add_loop_test(tests, a_fault_of_a_device_is_named_and_ends_the_run, 0,
                        sizeof faults / sizeof *faults);
    tcase_add_test(tests, writes_to_other_bytes_may_come_in_any_order);
    tcase_add_test(tests, bad_options_and_devices_are_refused);
    tcase_add_loop_test(tests, each_mode_delivers_an_interrupt_at_its_own_time, 0, 4);
    tcase_add_test(tests, a_device_that_starts_its_own_jobs_reads_memory_at_the_right_time);
}
