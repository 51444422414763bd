/* The JPEG decoder as its driver sees it. See specfork-demo(1). */
#ifndef JPEG_MAP_H
#define JPEG_MAP_H

/* Registers of 64 bits. A narrower access at the same offset reaches the low ones. */
#define JPEG_SOURCE 0x00U      /* the file's address */
#define JPEG_SOURCE_SIZE 0x08U /* in bytes */
#define JPEG_TARGET 0x10U      /* the address for the tiles */
#define JPEG_TARGET_SIZE 0x18U
#define JPEG_START 0x20U  /* write; ignored while it is busy */
#define JPEG_CLEAR 0x28U  /* write: lowers the interrupt, which the end of a job raises */
#define JPEG_STATUS 0x30U /* read, as are the rest */
#define JPEG_WIDTH 0x38U
#define JPEG_HEIGHT 0x40U

enum jpeg_status {
    JPEG_DONE,
    JPEG_BUSY,
    JPEG_BROKEN,
    JPEG_UNSUPPORTED,
    JPEG_TOO_LARGE,
    JPEG_BAD_ADDRESS,
};

/* A picture is written as tiles of 8 by 8 pixels, row after row of them, and so is each tile. A
 * pixel is a byte each of red, green and blue. What lies beyond the picture's edge is 0. */
#define JPEG_TILE_SIDE 8U
#define JPEG_TILE_BYTES (JPEG_TILE_SIDE * JPEG_TILE_SIDE * 3U)
#define JPEG_TILES(pixels) (((pixels) + JPEG_TILE_SIDE - 1) / JPEG_TILE_SIDE)

#define JPEG_MAX_SOURCE_SIZE (32U << 20)
#define JPEG_MAX_TILES (1U << 19)

#endif
