#include "viewer/painter.h"

#include "platform/mix.h"

#include <stdio.h>

#include <jpeglib.h>

#define MAX_WIDTH 800

static const struct painting {
    const char *name;
    unsigned width, height;
    int quality;
    int subsampling; /* 0 for grey */
    unsigned grain;
} paintings[PAINTINGS] = {
    {"made-1", 640, 480, 75, 2, 12}, {"made-2", 320, 240, 90, 1, 24},
    {"made-3", 500, 375, 85, 2, 40}, {"made-4", 400, 300, 80, 0, 30},
    {"made-5", 800, 450, 60, 2, 20}, {"made-6", 333, 500, 95, 2, 16},
    {"made-7", 480, 270, 70, 1, 8},  {"made-8", 600, 400, 92, 2, 48},
};

static unsigned triangle(unsigned phase)
{
    return phase % 256 < 128 ? phase % 128 : 127 - phase % 128;
}

static void paint_row(const struct painting *painting, unsigned y, uint64_t *random, JSAMPLE *row)
{
    for (unsigned x = 0; x < painting->width; x++) {
        const unsigned roughness = triangle(x + 2 * triangle(y)) * painting->grain / 64;
        const unsigned grain = (unsigned)(next_random(random) % (roughness + 1));
        for (unsigned channel = 0; channel < 3; channel++)
            *row++ = (JSAMPLE)(16 + triangle(x * (channel + 1) / 2 + triangle(y + 80 * channel)) +
                               grain);
    }
}

const char *paint(size_t number, unsigned char **bytes, uint32_t *size)
{
    const struct painting *const painting = &paintings[number];
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct writer = {.err = jpeg_std_error(&errors)};
    unsigned long length = 0;
    *bytes = NULL;
    jpeg_create_compress(&writer);
    jpeg_mem_dest(&writer, bytes, &length);
    writer.image_width = painting->width;
    writer.image_height = painting->height;
    writer.input_components = 3;
    writer.in_color_space = JCS_RGB;
    jpeg_set_defaults(&writer);
    jpeg_set_quality(&writer, painting->quality, TRUE);
    if (painting->subsampling)
        writer.comp_info[0].h_samp_factor = writer.comp_info[0].v_samp_factor =
            painting->subsampling;
    else
        jpeg_set_colorspace(&writer, JCS_GRAYSCALE);

    JSAMPLE row[MAX_WIDTH * 3];
    uint64_t random = number;
    jpeg_start_compress(&writer, TRUE);
    for (unsigned y = 0; y < painting->height; y++) {
        paint_row(painting, y, &random, row);
        (void)jpeg_write_scanlines(&writer, &(JSAMPROW){row}, 1);
    }
    jpeg_finish_compress(&writer);
    jpeg_destroy_compress(&writer);
    *size = (uint32_t)length;
    return painting->name;
}
