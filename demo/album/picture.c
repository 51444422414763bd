#include "album/picture.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

#define MAX_PIXELS (UINT64_C(1) << 25)

void *allocate(size_t size)
{
    void *const memory = malloc(size ? size : 1);
    if (!memory)
        err(1, "cannot allocate %zu bytes", size);
    return memory;
}

static void give_up(j_common_ptr reader)
{
    char reason[JMSG_LENGTH_MAX];
    reader->err->format_message(reader, reason);
    errx(1, "cannot decode '%s': %s", (const char *)reader->client_data, reason);
}

static struct picture read_header(const struct file *file, struct jpeg_decompress_struct *reader,
                                  struct jpeg_error_mgr *errors)
{
    reader->err = jpeg_std_error(errors);
    errors->error_exit = give_up;
    jpeg_create_decompress(reader);
    reader->client_data = (void *)file->name;
    jpeg_mem_src(reader, file->bytes, file->size);
    (void)jpeg_read_header(reader, TRUE);
    const size_t pixels = (size_t)reader->image_width * reader->image_height;
    if (pixels > MAX_PIXELS)
        errx(1, "'%s' has more than 32 megapixels; scale it down", file->name);
    return (struct picture){reader->image_width, reader->image_height, allocate(pixels * CHANNELS)};
}

struct picture picture_prepare(const struct file *file)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct reader;
    const struct picture picture = read_header(file, &reader, &errors);
    jpeg_destroy_decompress(&reader);
    return picture;
}

struct picture picture_decode(const struct file *file)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct reader;
    const struct picture picture = read_header(file, &reader, &errors);
    reader.out_color_space = JCS_RGB;
    reader.do_fancy_upsampling = FALSE; /* as the accelerator has it */
    (void)jpeg_start_decompress(&reader);
    for (size_t y = 0; y < picture.height; y++)
        (void)jpeg_read_scanlines(&reader,
                                  &(JSAMPROW){picture.pixels + y * picture.width * CHANNELS}, 1);
    jpeg_destroy_decompress(&reader);
    return picture;
}

/* Twice the value, less a blur of its neighbourhood. */
static unsigned char sharpen(const unsigned char *centre, ptrdiff_t stride)
{
    static const int weights[] = {1, 4, 6, 4, 1};
    int blur = 0;
    for (ptrdiff_t y = -2; y <= 2; y++) {
        for (ptrdiff_t x = -2; x <= 2; x++)
            blur += weights[y + 2] * weights[x + 2] * centre[y * stride + x * CHANNELS];
    }
    const int value = 2 * *centre - blur / 256;
    return (unsigned char)(value < 0 ? 0 : value > UINT8_MAX ? UINT8_MAX : value);
}

void picture_sharpen(struct picture *picture)
{
    const size_t stride = picture->width * CHANNELS;
    const size_t margin = (size_t)2 * CHANNELS;
    const size_t size = picture->height * stride;
    unsigned char *const sharp = memcpy(allocate(size), picture->pixels, size);
    for (size_t y = 2; y + 2 < picture->height; y++) {
        for (size_t x = margin; x + margin < stride; x++)
            sharp[y * stride + x] = sharpen(picture->pixels + y * stride + x, (ptrdiff_t)stride);
    }
    free(picture->pixels);
    picture->pixels = sharp;
}

uint32_t picture_hash(const struct picture *picture)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < picture->width * picture->height * CHANNELS; i++)
        hash = hash * 31 + picture->pixels[i];
    return hash;
}
