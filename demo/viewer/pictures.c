#include "viewer/pictures.h"

#include "jpeg/reader.h"
#include "viewer/painter.h"

#include <err.h>
#include <stdlib.h>

#define FIRST_ROOM 65536
#define MAX_TOTAL_SIZE (UINT64_C(1) << 30)

/* It reads on to the end, so that a pipe will do. */
static bool read_bytes(struct picture *picture, FILE *file)
{
    for (size_t room = FIRST_ROOM; !feof(file) && !ferror(file); room *= 2) {
        room = room > JPEG_MAX_SOURCE_SIZE ? JPEG_MAX_SOURCE_SIZE + 1 : room;
        unsigned char *const bytes = realloc(picture->bytes, room);
        if (!bytes)
            return false;
        picture->bytes = bytes;
        picture->size += (uint32_t)fread(bytes + picture->size, 1, room - picture->size, file);
        if (picture->size > JPEG_MAX_SOURCE_SIZE) {
            free(picture->bytes);
            picture->bytes = NULL;
            break;
        }
    }
    return !ferror(file);
}

static bool read_file(struct picture *picture, const char *path)
{
    FILE *const file = fopen(path, "rbe");
    picture->name = path;
    const bool is_read = file && read_bytes(picture, file);
    if (!is_read)
        warn("cannot read the image '%s'", path);
    if (file)
        (void)fclose(file);
    return is_read;
}

static uint32_t count_tiles(const struct picture *picture)
{
    const struct jpeg_reading header = {picture->bytes, picture->size, JPEG_MAX_TILES, NULL, NULL};
    struct jpeg_shape shape;
    return picture->bytes && jpeg_read(&header, &shape) == JPEG_DONE
               ? JPEG_TILES(shape.width) * JPEG_TILES(shape.height)
               : 0;
}

bool pictures_load(struct pictures *pictures, char *const *paths, size_t count)
{
    if (count > MAX_PICTURE_FILES) {
        warnx("%zu images are too many; give at most %d in one run", count, MAX_PICTURE_FILES);
        return false;
    }
    pictures->count = count ? count : PAINTINGS;
    pictures->files = calloc(pictures->count, sizeof *pictures->files);
    if (!pictures->files)
        err(EXIT_FAILURE, "out of memory");
    uint64_t total = 0;
    for (size_t i = 0; i < pictures->count; i++) {
        struct picture *const picture = &pictures->files[i];
        if (count == 0)
            picture->name = paint(i, &picture->bytes, &picture->size);
        else if (!read_file(picture, paths[i]))
            return false;
        picture->tiles = count_tiles(picture);
        total += picture->bytes ? picture->size : 0;
        if (total > MAX_TOTAL_SIZE) {
            warnx("the images take over 1GiB together; give fewer in one run");
            return false;
        }
    }
    return true;
}
