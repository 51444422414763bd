#include "album/driver.h"

#include "firmware/jpeg_map.h"

#include <err.h>
#include <fcntl.h>
#include <specfork-native.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define WINDOW_SIZE 4096
#define REGISTER(driver, offset) ((driver)->registers[(offset) / sizeof(uint64_t)])

bool driver_open(struct driver *driver, const char *path)
{
    driver->fd = open(path, O_RDWR | O_CLOEXEC);
    if (driver->fd < 0)
        return false;
    driver->registers = mmap(NULL, WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, driver->fd, 0);
    if (driver->registers == MAP_FAILED)
        err(1, "cannot map the registers of %s", path);
    (void)pthread_mutex_init(&driver->lock, NULL);
    return true;
}

static uint64_t run_job(struct driver *driver, const struct file *file, const void *tiles,
                        size_t size)
{
    /* Five plain stores would do the same, but each would trap. */
    struct specfork_access job[] = {
        {&REGISTER(driver, JPEG_SOURCE), (uintptr_t)file->bytes, sizeof(uint64_t), 1},
        {&REGISTER(driver, JPEG_SOURCE_SIZE), file->size, sizeof(uint64_t), 1},
        {&REGISTER(driver, JPEG_TARGET), (uintptr_t)tiles, sizeof(uint64_t), 1},
        {&REGISTER(driver, JPEG_TARGET_SIZE), size, sizeof(uint64_t), 1},
        {&REGISTER(driver, JPEG_START), 1, sizeof(uint64_t), 1}};
    specfork_tick(job, sizeof job / sizeof *job);
    uint32_t interrupts;
    if (read(driver->fd, &interrupts, sizeof interrupts) < 0)
        err(1, "cannot wait for the decoder");
    REGISTER(driver, JPEG_CLEAR) = 1;
    return REGISTER(driver, JPEG_STATUS);
}

static void untile(const unsigned char *tiles, const struct picture *picture)
{
    const size_t side = JPEG_TILE_SIDE;
    for (size_t y = 0; y < picture->height; y++) {
        for (size_t x = 0; x < picture->width; x += side) {
            const size_t tile = y / side * JPEG_TILES(picture->width) + x / side;
            memcpy(picture->pixels + (y * picture->width + x) * CHANNELS,
                   tiles + (tile * side + y % side) * side * CHANNELS,
                   (picture->width - x < side ? picture->width - x : side) * CHANNELS);
        }
    }
}

struct picture driver_decode(struct driver *driver, const struct file *file)
{
    struct picture picture = picture_prepare(file);
    const size_t size =
        JPEG_TILES(picture.width) * JPEG_TILES(picture.height) * (size_t)JPEG_TILE_BYTES;
    unsigned char *const tiles = allocate(size);
    (void)pthread_mutex_lock(&driver->lock);
    const uint64_t status = run_job(driver, file, tiles, size);
    (void)pthread_mutex_unlock(&driver->lock);
    if (status == JPEG_DONE) {
        untile(tiles, &picture);
    } else {
        free(picture.pixels);
        picture = picture_decode(file);
    }
    free(tiles);
    return picture;
}
