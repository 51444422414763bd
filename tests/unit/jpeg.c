/* The demo's JPEG decoder, as a driver sees it. */
#include "firmware/jpeg_map.h"
#include "jpeg/decoder.h"
#include "support/nets.h"

#include <jpeglib.h>
#include <stdlib.h>

enum {
    TARGET = 1 << 20,
    RAM_SIZE = 2 * TARGET,
    MAX_SIDE = 256
};

static unsigned char ram[RAM_SIZE];
static const struct jpeg_decoder *decoder;
static struct specfork_accel *accel;
static uint64_t now;
static int line;

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    (void)context;
    if (address >= RAM_SIZE || size > RAM_SIZE - address)
        return -EFAULT;
    memcpy(is_write ? ram + address : data, is_write ? data : ram + address, size);
    return 0;
}

static void interrupt(void *context, struct specfork_port *port, int level, uint64_t when)
{
    (void)context, (void)port, (void)when;
    line = level;
}

static void set_up(void)
{
    accel = specfork_accel_create(SIZED(specfork_accel_options, "lazy", 0, transfer, interrupt));
    decoder = jpeg_decoder_attach(accel, 1, NULL);
}

static void tear_down(void)
{
    specfork_accel_destroy(accel);
}

static uint64_t use(uint64_t offset, uint64_t value, int is_write)
{
    ck_assert_int_eq(specfork_accel_access(decoder->port, now, offset, 8, &value, is_write), 0);
    return value;
}

static uint64_t decode(uint64_t source, uint64_t size, uint64_t target, uint64_t room)
{
    use(JPEG_SOURCE, source, 1), use(JPEG_SOURCE_SIZE, size, 1);
    use(JPEG_TARGET, target, 1), use(JPEG_TARGET_SIZE, room, 1);
    use(JPEG_START, 1, 1);
    ck_assert_uint_eq(use(JPEG_STATUS, 0, 0), JPEG_BUSY);
    now += 100000000;
    const uint64_t status = use(JPEG_STATUS, 0, 0);
    ck_assert_int_eq(line, 1);
    use(JPEG_CLEAR, 1, 1);
    ck_assert_int_eq(line, 0);
    return status;
}

/* Writes it to the start of memory, and returns its size. A subsampling of 0 is grey. */
static size_t encode(unsigned width, unsigned height, int subsampling, uint64_t noise)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct writer = {.err = jpeg_std_error(&errors)};
    unsigned char *bytes = ram;
    unsigned long size = TARGET;
    jpeg_create_compress(&writer);
    jpeg_mem_dest(&writer, &bytes, &size);
    writer.image_width = width, writer.image_height = height;
    writer.input_components = 3, writer.in_color_space = JCS_RGB;
    jpeg_set_defaults(&writer);
    jpeg_set_quality(&writer, 100, TRUE);
    writer.comp_info[0].h_samp_factor = writer.comp_info[0].v_samp_factor = subsampling;
    if (!subsampling)
        jpeg_set_colorspace(&writer, JCS_GRAYSCALE);
    jpeg_start_compress(&writer, TRUE);
    for (uint64_t seed = 0; writer.next_scanline < height;) {
        JSAMPLE row[3 * MAX_SIDE];
        for (size_t i = 0; i < sizeof row; i++)
            row[i] = (JSAMPLE)below(&seed, noise);
        jpeg_write_scanlines(&writer, &(JSAMPROW){row}, 1);
    }
    jpeg_finish_compress(&writer);
    jpeg_destroy_compress(&writer);
    return size;
}

static void assert_pixels(size_t size, unsigned width, unsigned height)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct reader = {.err = jpeg_std_error(&errors)};
    jpeg_create_decompress(&reader);
    jpeg_mem_src(&reader, ram, size);
    jpeg_read_header(&reader, TRUE);
    reader.out_color_space = JCS_RGB, reader.do_fancy_upsampling = FALSE;
    jpeg_start_decompress(&reader);
    const size_t across = JPEG_TILES(width);
    const unsigned char *end = ram + TARGET;
    for (size_t y = 0; y < (size_t)JPEG_TILES(height) * 8; y++) {
        JSAMPLE row[3 * MAX_SIDE] = {0};
        if (y < height)
            jpeg_read_scanlines(&reader, &(JSAMPROW){row}, 1);
        for (size_t tile = 0; tile < across; tile++, end += 24)
            ck_assert_mem_eq(ram + TARGET + (y / 8 * across + tile) * 192 + y % 8 * 24,
                             row + tile * 24, 24);
    }
    ck_assert_uint_eq(*end, 0xaa);
    jpeg_destroy_decompress(&reader);
}

START_TEST(the_tiles_hold_the_pixels_of_libjpeg)
{
    static const unsigned sides[] = {1, 8, 9, 16, 23, 40};
    for (size_t i = 0; i < 36; i++) {
        const unsigned width = sides[i / 6];
        const unsigned height = sides[i % 6];
        const size_t size = encode(width, height, _i, 256);
        memset(ram + TARGET, 0xaa, TARGET);
        ck_assert_uint_eq(decode(0, size, TARGET, TARGET), JPEG_DONE);
        ck_assert_uint_eq(use(JPEG_WIDTH, 0, 0), width);
        ck_assert_uint_eq(use(JPEG_HEIGHT, 0, 0), height);
        assert_pixels(size, width, height);
    }
}

/* The design's README gives these as its peak rates. */
START_TEST(a_flat_picture_takes_the_cycles_of_the_real_design)
{
    static const uint64_t cycles_per_tile[] = {66, 198, 137};
    const uint64_t tiles = MAX_SIDE * MAX_SIDE / 64;
    ck_assert_uint_eq(decode(0, encode(MAX_SIDE, MAX_SIDE, _i, 1), TARGET, TARGET), JPEG_DONE);
    const uint64_t flat = decoder->busy_cycles;
    ck_assert_uint_le((uint64_t)llabs((long long)(flat / tiles - cycles_per_tile[_i])), 1);
    ck_assert_uint_eq(decode(0, encode(MAX_SIDE, MAX_SIDE, _i, 256), TARGET, TARGET), JPEG_DONE);
    ck_assert_uint_gt(decoder->busy_cycles - flat, 2 * flat);
}

START_TEST(a_bad_job_gets_a_status_and_the_next_one_works)
{
    const size_t size = encode(40, 40, 2, 256);
    ck_assert_uint_eq(decode(0, 0, TARGET, TARGET), JPEG_BROKEN);
    ck_assert_uint_eq(decode(0, size / 2, TARGET, TARGET), JPEG_BROKEN);
    ck_assert_uint_eq(decode(0, size, TARGET, 25 * JPEG_TILE_BYTES - 1), JPEG_TOO_LARGE);
    ck_assert_uint_eq(decode(0, UINT64_MAX, TARGET, TARGET), JPEG_TOO_LARGE);
    ck_assert_uint_eq(decode(RAM_SIZE - 999, size, TARGET, TARGET), JPEG_BAD_ADDRESS);
    ck_assert_uint_eq(decode(0, size, TARGET + 1, TARGET), JPEG_BAD_ADDRESS);
    ck_assert_uint_eq(decode(0, size, TARGET, UINT64_MAX), JPEG_BAD_ADDRESS);
    ck_assert_uint_eq(decode(0, size, TARGET, TARGET), JPEG_DONE);
}

START_TEST(no_damage_to_a_file_fails_the_net)
{
    uint64_t seed = (uint64_t)_i;
    unsigned counts[JPEG_BAD_ADDRESS + 1] = {0};
    for (int i = 0; i < 400; i++) {
        const size_t size = encode(40, 24, _i, 256);
        for (uint64_t damage = below(&seed, 4); damage-- > 0;)
            ram[below(&seed, below(&seed, 2) ? size : 200)] = (unsigned char)next_random(&seed);
        counts[decode(0, size, TARGET, TARGET)]++;
    }
    ck_assert_uint_eq(counts[JPEG_BUSY], 0);
    ck_assert_uint_gt(counts[JPEG_BROKEN], 40);
    ck_assert_uint_gt(counts[JPEG_DONE], 40);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, the_tiles_hold_the_pixels_of_libjpeg, 0, 3);
    tcase_add_loop_test(tests, a_flat_picture_takes_the_cycles_of_the_real_design, 0, 3);
    tcase_add_test(tests, a_bad_job_gets_a_status_and_the_next_one_works);
    tcase_add_loop_test(tests, no_damage_to_a_file_fails_the_net, 0, 3);
}
