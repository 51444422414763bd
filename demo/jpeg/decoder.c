#include "jpeg/decoder.h"

#include "jpeg/reader.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define REGISTER(decoder, offset) ((decoder)->registers[(offset) / sizeof(uint64_t)])
#define TILE_ROW_BYTES ((size_t)JPEG_TILE_SIDE * 3)

struct work {
    struct jpeg_decoder *decoder;
    struct jpeg_job job;
    struct jpeg_shape shape;
};

/* Returns false for a tile that lies outside the picture. */
static bool store_tile(const struct work *work, const struct jpeg_strip *strip, unsigned left,
                       unsigned top)
{
    if (left >= work->shape.width || strip->top + top >= work->shape.height)
        return false;
    unsigned char tile[JPEG_TILE_BYTES];
    const unsigned char *const corner = strip->pixels + top * strip->stride + (size_t)left * 3;
    for (size_t y = 0; y < JPEG_TILE_SIDE; y++)
        memcpy(tile + y * TILE_ROW_BYTES, corner + y * strip->stride, TILE_ROW_BYTES);
    const uint64_t number =
        (uint64_t)(strip->top + top) / JPEG_TILE_SIDE * JPEG_TILES(work->shape.width) +
        left / JPEG_TILE_SIDE;
    return specfork_port_write(work->decoder->port, JPEG_TILE_TAG,
                               REGISTER(work->decoder, JPEG_TARGET) + number * sizeof tile, tile,
                               sizeof tile) == 0;
}

static void take_strip(void *context, const struct jpeg_strip *strip)
{
    struct work *const work = context;
    const unsigned across = strip->side / JPEG_TILE_SIDE;
    jpeg_job_skip(&work->job, strip->begin);
    for (unsigned i = 0; i < strip->unit_count; i++) {
        struct jpeg_unit *const unit = &strip->units[i];
        unit->tiles = across * across;
        unit->stored_tiles = 0;
        for (unsigned tile = 0; tile < unit->tiles; tile++) {
            if (store_tile(work, strip, i * strip->side + tile % 2 * JPEG_TILE_SIDE,
                           tile / 2 * JPEG_TILE_SIDE))
                unit->stored_tiles |= 1U << tile;
        }
        jpeg_job_add(&work->job, unit);
    }
}

static bool is_memory(const struct jpeg_decoder *decoder, uint64_t address, uint64_t size)
{
    unsigned char byte;
    return size == 0 ||
           (address + size > address &&
            specfork_port_read(decoder->port, NULL, address, &byte, 1) == 0 &&
            specfork_port_read(decoder->port, NULL, address + size - 1, &byte, 1) == 0);
}

static bool make_room(struct jpeg_decoder *decoder, size_t size)
{
    if (size > decoder->file_room) {
        free(decoder->file);
        decoder->file = malloc(size);
        decoder->file_room = decoder->file ? size : 0;
    }
    return size <= decoder->file_room;
}

/* Returns how many bytes it could read. */
static size_t fetch(struct jpeg_decoder *decoder, size_t size)
{
    for (size_t at = 0; at < size; at += JPEG_CHUNK_BYTES) {
        if (specfork_port_read(decoder->port, JPEG_FILE_TAG, REGISTER(decoder, JPEG_SOURCE) + at,
                               decoder->file + at,
                               size - at < JPEG_CHUNK_BYTES ? size - at : JPEG_CHUNK_BYTES) != 0)
            return at;
    }
    return size;
}

static enum jpeg_status decode(struct work *work)
{
    struct jpeg_decoder *const decoder = work->decoder;
    const uint64_t size = REGISTER(decoder, JPEG_SOURCE_SIZE);
    const uint64_t room = REGISTER(decoder, JPEG_TARGET_SIZE) / (uint64_t)JPEG_TILE_BYTES;
    if (size > JPEG_MAX_SOURCE_SIZE || !make_room(decoder, size))
        return JPEG_TOO_LARGE;
    if (!is_memory(decoder, REGISTER(decoder, JPEG_TARGET), REGISTER(decoder, JPEG_TARGET_SIZE)))
        return JPEG_BAD_ADDRESS;
    work->job = jpeg_job_begin(decoder->net, fetch(decoder, size));
    if (work->job.size < size)
        return JPEG_BAD_ADDRESS;
    return jpeg_read(&(struct jpeg_reading){decoder->file, size,
                                            room < JPEG_MAX_TILES ? room : JPEG_MAX_TILES,
                                            take_strip, work},
                     &work->shape);
}

static void start(struct jpeg_decoder *decoder)
{
    struct work work = {decoder, jpeg_job_begin(decoder->net, 0), {0, 0}};
    const enum jpeg_status status = decode(&work);
    jpeg_job_end(&work.job, status);
    REGISTER(decoder, JPEG_STATUS) = JPEG_BUSY;
    REGISTER(decoder, JPEG_WIDTH) = work.shape.width;
    REGISTER(decoder, JPEG_HEIGHT) = work.shape.height;
    decoder->began = specfork_net_now(decoder->net);
}

static void end(void *context, const struct specfork_token *token)
{
    struct jpeg_decoder *const decoder = context;
    REGISTER(decoder, JPEG_STATUS) = token->field[0];
    decoder->busy_cycles += specfork_net_now(decoder->net) - decoder->began;
    decoder->jobs++;
    specfork_port_interrupt(decoder->port, 1);
}

static int access_register(void *context, uint64_t offset, size_t size, uint64_t *value,
                           int is_write)
{
    struct jpeg_decoder *const decoder = context;
    (void)size;
    if (offset % sizeof(uint64_t) != 0 || offset > (is_write ? JPEG_CLEAR : JPEG_HEIGHT))
        return -ENXIO;
    if (!is_write)
        *value = REGISTER(decoder, offset);
    else if (offset == JPEG_CLEAR)
        specfork_port_interrupt(decoder->port, 0);
    else if (offset != JPEG_START)
        REGISTER(decoder, offset) = *value;
    else if (REGISTER(decoder, JPEG_STATUS) != JPEG_BUSY)
        start(decoder);
    return 0;
}

static void destroy(void *context)
{
    struct jpeg_decoder *const decoder = context;
    free(decoder->file);
    free(decoder);
}

const struct jpeg_decoder *jpeg_decoder_attach(struct specfork_accel *accel, uint64_t period,
                                               struct specfork_level *memory)
{
    struct jpeg_decoder *const decoder = calloc(1, sizeof *decoder);
    if (!decoder) {
        warn("cannot make a JPEG decoder");
        return NULL;
    }
    decoder->net = jpeg_net_create(end, decoder);
    const struct specfork_device device = {.size = sizeof device,
                                           .period = period,
                                           .memory = memory,
                                           .access = access_register,
                                           .net = decoder->net,
                                           .destroy = destroy,
                                           .context = decoder};
    decoder->port = specfork_accel_attach(accel, &device);
    if (decoder->port)
        return decoder;
    specfork_net_destroy(decoder->net);
    destroy(decoder);
    return NULL;
}
