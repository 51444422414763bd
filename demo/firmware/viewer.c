/* The firmware of specfork-demo accel. It filters one picture while the decoder works on the next,
 * and has other work when no picture is ready. Its interrupt handler feeds back into both, so an
 * interrupt taken one instruction late changes the result. */
#include "viewer.h"

#include "hardware.h"
#include "jpeg_map.h"

#define BUFFERS 2U
#define ROW_BYTES (JPEG_TILE_SIDE * 3U)
#define STEPS_BETWEEN_POLLS 1200U /* about 100 us */

int main(void);
void on_interrupt(void) __attribute__((interrupt("machine")));

static volatile struct viewer_orders *const orders = (struct viewer_orders *)ORDERS_ADDRESS;
static volatile uint32_t started, decoded, filtered;
static volatile uint32_t progress, stimulus;

static volatile struct viewer_file *file_of(uint32_t picture)
{
    return &orders->files[picture % orders->file_count];
}

static void start_if_free(void)
{
    if (started != decoded || started == orders->pictures || started == filtered + BUFFERS)
        return;
    *reg(JPEG_BASE, JPEG_SOURCE) = file_of(started)->address;
    *reg(JPEG_BASE, JPEG_SOURCE_SIZE) = file_of(started)->size;
    *reg(JPEG_BASE, JPEG_TARGET) = orders->buffers[started % BUFFERS];
    *reg(JPEG_BASE, JPEG_TARGET_SIZE) = orders->buffer_size;
    *reg(JPEG_BASE, JPEG_START) = 1;
    started++;
}

void on_interrupt(void)
{
    volatile struct viewer_file *const file = file_of(decoded);
    *reg(JPEG_BASE, JPEG_CLEAR) = 1;
    file->status = *reg(JPEG_BASE, JPEG_STATUS);
    file->width = *reg(JPEG_BASE, JPEG_WIDTH);
    file->height = *reg(JPEG_BASE, JPEG_HEIGHT);
    stimulus = stimulus * 31U + progress;
    decoded++;
    start_if_free();
}

/* A Laplacian of the green channel. */
static uint32_t filter_tile(const uint8_t *tile, uint32_t sum)
{
    for (uint32_t y = 1; y < JPEG_TILE_SIDE - 1; y++) {
        const uint8_t *pixel = tile + y * ROW_BYTES + 3 + 1;
        for (uint32_t x = 1; x < JPEG_TILE_SIDE - 1; x++, pixel += 3)
            sum = (sum << 1 | sum >> 31) + 4U * pixel[0] - pixel[-3] - pixel[3] -
                  *(pixel - ROW_BYTES) - pixel[ROW_BYTES];
    }
    return sum;
}

static void filter(uint32_t picture)
{
    volatile struct viewer_file *const file = file_of(picture);
    const uint8_t *const tiles = (const uint8_t *)orders->buffers[picture % BUFFERS];
    const uint32_t count =
        file->status == JPEG_DONE
            ? JPEG_TILES(file->width) * JPEG_TILES(file->height) * orders->filtered_percent / 100
            : 0;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        sum = filter_tile(tiles + i * JPEG_TILE_BYTES, sum);
        progress++;
    }
    file->checksum = sum;
}

/* Under lazy synchronisation, only this poll brings the interrupt. The look into the buffer, as for
 * a preview, shows whether the pixels come at their time too. */
static void do_other_work(void)
{
    const volatile uint32_t *const preview = (uint32_t *)orders->buffers[decoded % BUFFERS];
    const uint32_t words = orders->buffer_size / sizeof *preview;
    const uint32_t state = next_random(stimulus + progress);
    progress += preview[state % words];
    (void)*reg(JPEG_BASE, JPEG_STATUS);
    for (uint32_t i = 0; i < STEPS_BETWEEN_POLLS && filtered == decoded; i++)
        progress = next_random(progress);
}

int main(void)
{
    __asm__ volatile("csrw mie, %0" : : "r"(1U << IRQ_EXTERNAL));
    while (filtered < orders->pictures) {
        __asm__ volatile("csrc mstatus, %0" : : "r"(MSTATUS_MIE) : "memory");
        start_if_free();
        __asm__ volatile("csrs mstatus, %0" : : "r"(MSTATUS_MIE) : "memory");
        if (filtered == decoded) {
            do_other_work();
        } else {
            filter(filtered);
            filtered++;
        }
    }
    *reg(SYSTEM_BASE, SYSTEM_EXIT) = 0;
    return 0;
}
