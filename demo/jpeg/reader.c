#include "jpeg/reader.h"

#include <setjmp.h>
#include <string.h>

#include <jerror.h>
#include <jpeglib.h>
/* No public call tells how many symbols a block had, short of decoding the file twice. */
#include <jpegint.h>

struct reader {
    struct jpeg_decompress_struct library;
    struct jpeg_error_mgr errors;
    jmp_buf failure;
    const struct jpeg_reading *reading;
    boolean (*decode_unit)(j_decompress_ptr library, JBLOCKROW *blocks);
    struct jpeg_strip strip;
    unsigned units_done;
};

static enum jpeg_status status_of(int code)
{
    switch (code) {
    case JERR_SOF_UNSUPPORTED:
    case JERR_BAD_PRECISION:
    case JERR_COMPONENT_COUNT: return JPEG_UNSUPPORTED;
    case JERR_IMAGE_TOO_BIG:
    case JERR_OUT_OF_MEMORY: return JPEG_TOO_LARGE;
    default: return JPEG_BROKEN;
    }
}

static void fail(j_common_ptr library)
{
    longjmp(((struct reader *)library)->failure, 1);
}

/* libjpeg only warns of damaged data, and makes up the pixels. */
static void fail_on_damage(j_common_ptr library, int level)
{
    const int code = library->err->msg_code;
    if (level < 0 && code != JWRN_JFIF_MAJOR && code != JWRN_ADOBE_XFORM)
        fail(library);
}

static bool is_sampled(const jpeg_component_info *component, int factor)
{
    return component->h_samp_factor == factor && component->v_samp_factor == factor;
}

static bool is_supported(j_decompress_ptr library)
{
    const jpeg_component_info *const components = library->comp_info;
    if (library->arith_code || library->restart_interval || jpeg_has_multiple_scans(library))
        return false;
    return library->jpeg_color_space == JCS_GRAYSCALE ||
           (library->jpeg_color_space == JCS_YCbCr &&
            (is_sampled(&components[0], 1) || is_sampled(&components[0], 2)) &&
            is_sampled(&components[1], 1) && is_sampled(&components[2], 1));
}

static size_t position_of(const struct reader *reader)
{
    return reader->reading->size - reader->library.src->bytes_in_buffer;
}

/* One for the DC value, each other that is not 0, and the block's end. Those for runs of sixteen
 * zeros are left out: a block with so many is done before the IDCT can take it. */
static unsigned count_symbols(const JCOEF *block)
{
    unsigned short zeros = 0;
    for (int i = 0; i < DCTSIZE2; i++)
        zeros = (unsigned short)(zeros + (block[i] == 0));
    return DCTSIZE2 - (unsigned)zeros + (block[0] == 0) + (block[DCTSIZE2 - 1] == 0);
}

static boolean decode_and_count(j_decompress_ptr library, JBLOCKROW *blocks)
{
    struct reader *const reader = (struct reader *)library;
    const boolean is_whole = reader->decode_unit(library, blocks);
    struct jpeg_unit *const unit =
        &reader->strip.units[reader->units_done++ % reader->strip.unit_count];
    unit->end = position_of(reader);
    unit->blocks = (unsigned)library->blocks_in_MCU;
    for (unsigned i = 0; i < unit->blocks; i++)
        unit->symbols[i] = count_symbols(*blocks[i]);
    return is_whole;
}

static void *allocate(struct reader *reader, size_t size)
{
    j_common_ptr library = (j_common_ptr)&reader->library;
    return memset(library->mem->alloc_large(library, JPOOL_IMAGE, size), 0, size);
}

static void read_strips(struct reader *reader)
{
    j_decompress_ptr library = &reader->library;
    struct jpeg_strip *const strip = &reader->strip;
    library->out_color_space = JCS_RGB;
    /* The hardware repeats chroma samples. So libjpeg also reads no further than one strip. */
    library->do_fancy_upsampling = FALSE;
    (void)jpeg_start_decompress(library);
    reader->decode_unit = library->entropy->decode_mcu;
    library->entropy->decode_mcu = decode_and_count;

    strip->side = library->blocks_in_MCU == JPEG_MAX_UNIT_BLOCKS ? 2 * DCTSIZE : DCTSIZE;
    strip->unit_count = library->MCUs_per_row;
    strip->units = allocate(reader, strip->unit_count * sizeof *strip->units);
    strip->stride = (size_t)strip->unit_count * strip->side * 3;
    unsigned char *const pixels = allocate(reader, strip->stride * strip->side);
    strip->pixels = pixels;
    for (; strip->top < library->output_height; strip->top += strip->side) {
        strip->begin = position_of(reader);
        for (unsigned y = 0; y < strip->side;) {
            JSAMPROW rows[] = {pixels + y * strip->stride, pixels + (y + 1) * strip->stride};
            if (library->output_scanline < library->output_height)
                y += jpeg_read_scanlines(library, rows, y + 1 < strip->side ? 2 : 1);
            else
                memset(pixels + y++ * strip->stride, 0, strip->stride);
        }
        reader->reading->take(reader->reading->context, strip);
    }
    (void)jpeg_finish_decompress(library);
}

static enum jpeg_status read_file(struct reader *reader, struct jpeg_shape *shape)
{
    j_decompress_ptr library = &reader->library;
    if (setjmp(reader->failure))
        return status_of(reader->errors.msg_code);
    jpeg_create_decompress(library);
    jpeg_mem_src(library, reader->reading->file, reader->reading->size);
    (void)jpeg_read_header(library, TRUE);
    *shape = (struct jpeg_shape){library->image_width, library->image_height};
    if ((uint64_t)JPEG_TILES(shape->width) * JPEG_TILES(shape->height) >
        reader->reading->most_tiles)
        return JPEG_TOO_LARGE;
    if (!is_supported(library))
        return JPEG_UNSUPPORTED;
    if (reader->reading->take)
        read_strips(reader);
    return JPEG_DONE;
}

enum jpeg_status jpeg_read(const struct jpeg_reading *reading, struct jpeg_shape *shape)
{
    struct reader reader = {.reading = reading};
    reader.library.err = jpeg_std_error(&reader.errors);
    reader.errors.error_exit = fail;
    reader.errors.emit_message = fail_on_damage;
    *shape = (struct jpeg_shape){0, 0};
    const enum jpeg_status status = read_file(&reader, shape);
    jpeg_destroy_decompress(&reader.library);
    return status;
}
