#include "jpeg/timing.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* In cycles. */
#define SYMBOL 4U
#define BETWEEN_BLOCKS 4U
#define TRANSFORM 66U
#define TRANSFORM_TAIL 85U /* until a unit's last block is through the second pass */
#define COLOUR 65U

enum place {
    CHUNKS,
    STEPS,
    TILE_PLANS,
    BYTES,
    COEFFICIENTS,
    CHROMA_ROOM,
    UNITS,
    SAMPLES,
    PIXELS,
    STORED,
    ENDED
};

static const struct specfork_place places[] = {
    [CHUNKS] = {.name = "chunks"},
    [STEPS] = {.name = "steps"},
    [TILE_PLANS] = {.name = "tile plans"},
    [BYTES] = {.name = "bytes", .capacity = 2},
    /* Of the four buffers for blocks, a stage on either side holds one. */
    [COEFFICIENTS] = {.name = "coefficients", .capacity = 2},
    [CHROMA_ROOM] = {.name = "chroma room", .tokens = 1},
    [UNITS] = {.name = "units", .capacity = 1},
    [SAMPLES] = {.name = "samples", .capacity = 4},
    [PIXELS] = {.name = "pixels", .capacity = 2},
    [STORED] = {.name = "stored"},
    [ENDED] = {.name = "ended"},
};

/* The fields of a token. */
enum {
    STATUS,
    CYCLES,
    TILES,
    FLAGS
};

enum {
    NEEDS_CHUNK = 1,
    IS_BLOCK = 2,
    IS_END = 4,
    /* Subsampled chroma fills its buffer at once. The second block of the next unit then waits
     * until two tiles have left. */
    MOVES_CHROMA_ROOM = 8,
    IS_STORED = 16,
};

static uint32_t has(const struct specfork_firing *firing, unsigned flag)
{
    return (firing->token.field[FLAGS] & flag) != 0;
}

static int decode_symbols(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->delay = firing->token.field[CYCLES];
    firing->take[1] = has(firing, NEEDS_CHUNK);
    firing->give[0] = has(firing, IS_BLOCK);
    firing->give[1] = has(firing, IS_END);
    return 1;
}

static int transform(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->take[1] = has(firing, MOVES_CHROMA_ROOM);
    firing->give[0] = firing->token.field[TILES] > 0; /* only a whole unit can go on */
    return 1;
}

static int complete_unit(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->give[0] = (uint32_t)firing->token.field[TILES];
    return 1;
}

static int convert_colours(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->give[0] = has(firing, IS_STORED);
    firing->give[1] = has(firing, MOVES_CHROMA_ROOM);
    return 1;
}

static int await_stores(void *context, struct specfork_firing *firing)
{
    (void)context;
    firing->take[1] = (uint32_t)firing->token.field[TILES];
    return 1;
}

static const struct specfork_transition transitions[] = {
    {.name = "fetch", .in = {{"chunks"}}, .out = {{"bytes"}}, .depth = 2, .dma = JPEG_FILE_TAG},
    {.name = "huffman",
     .in = {{"steps"}, {"bytes", .is_optional = 1}},
     .out = {{"coefficients"}, {"ended"}},
     .rule = decode_symbols},
    {.name = "IDCT",
     .in = {{"coefficients"}, {"chroma room", .is_optional = 1}},
     .out = {{"units"}},
     .delay = TRANSFORM,
     .rule = transform},
    {.name = "IDCT tail",
     .in = {{"units"}},
     .out = {{"samples"}},
     .delay = TRANSFORM_TAIL,
     .depth = 2,
     .rule = complete_unit},
    {.name = "colour",
     .in = {{"tile plans"}, {"samples"}},
     .out = {{"pixels"}, {"chroma room"}},
     .delay = COLOUR,
     .rule = convert_colours},
    {.name = "store", .in = {{"pixels"}}, .out = {{"stored"}}, .depth = 16, .dma = JPEG_TILE_TAG},
    {.name = "end",
     .in = {{"ended"}, {"stored", .is_optional = 1}},
     .delay = 1,
     .rule = await_stores},
};

struct specfork_net *jpeg_net_create(void (*end)(void *context, const struct specfork_token *token),
                                     void *context)
{
    struct specfork_net *const net = specfork_net_create("JPEG decoder");
    for (size_t i = 0; i < COUNT(places); i++) {
        struct specfork_place place = places[i];
        place.size = sizeof place;
        (void)specfork_net_add_place(net, &place);
    }
    for (size_t i = 0; i < COUNT(transitions); i++) {
        struct specfork_transition transition = transitions[i];
        transition.size = sizeof transition;
        transition.effect = i + 1 == COUNT(transitions) ? end : NULL;
        transition.context = context;
        (void)specfork_net_add_transition(net, &transition);
    }
    return net;
}

/* A fault of the net is kept, and ends the run. */
static void put(const struct jpeg_job *job, enum place place, uint64_t cycles, uint64_t tiles,
                uint64_t flags)
{
    const struct specfork_token token = {{[CYCLES] = cycles, [TILES] = tiles, [FLAGS] = flags}};
    (void)specfork_net_put(job->net, (int)place, &token);
}

struct jpeg_job jpeg_job_begin(struct specfork_net *net, size_t size)
{
    const struct jpeg_job job = {.net = net, .size = size};
    for (size_t at = 0; at < size; at += JPEG_CHUNK_BYTES)
        put(&job, CHUNKS, 0, 0, 0);
    return job;
}

static unsigned take_chunk(struct jpeg_job *job, size_t end)
{
    if (end <= job->chunks_taken * JPEG_CHUNK_BYTES)
        return 0;
    job->chunks_taken++;
    return NEEDS_CHUNK;
}

/* The parser passes one byte in a cycle. */
void jpeg_job_skip(struct jpeg_job *job, size_t end)
{
    while (job->position < end) {
        const size_t chunk_end = (job->position / JPEG_CHUNK_BYTES + 1) * JPEG_CHUNK_BYTES;
        const size_t stop = end < chunk_end ? end : chunk_end;
        put(job, STEPS, stop - job->position, 0, take_chunk(job, stop));
        job->position = stop;
    }
}

void jpeg_job_add(struct jpeg_job *job, const struct jpeg_unit *unit)
{
    const unsigned second = unit->tiles > 1 ? MOVES_CHROMA_ROOM : 0;
    while (unit->end > (job->chunks_taken + unit->blocks) * JPEG_CHUNK_BYTES)
        put(job, STEPS, 0, 0, take_chunk(job, unit->end));
    for (unsigned i = 0; i < unit->blocks; i++)
        put(job, STEPS, SYMBOL * unit->symbols[i] + BETWEEN_BLOCKS,
            i + 1 == unit->blocks ? unit->tiles : 0,
            IS_BLOCK | take_chunk(job, unit->end) | (i == 1 ? second : 0));
    for (unsigned i = 0; i < unit->tiles; i++) {
        const bool is_stored = unit->stored_tiles >> i & 1;
        put(job, TILE_PLANS, 0, 0, (is_stored ? IS_STORED : 0) | (i == 1 ? second : 0));
        job->stored_tiles += is_stored;
    }
    job->position = unit->end;
}

void jpeg_job_end(struct jpeg_job *job, unsigned status)
{
    jpeg_job_skip(job, job->size);
    const struct specfork_token token = {
        {[STATUS] = status, [TILES] = job->stored_tiles, [FLAGS] = IS_END}};
    (void)specfork_net_put(job->net, STEPS, &token);
}
